//! The liveness and readiness probes, for a supervisor or a load balancer.

use actix_web::get;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_actix_web::service_config::ServiceConfig;

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(get_health).service(get_readiness);
}

/// A node's own state.
#[derive(Serialize, ToSchema)]
struct NodeStatus {
    #[schema(example = "ok")]
    status: &'static str,
}

/// Is the process alive
///
/// Answers as long as the process serves, whatever the database does.
#[utoipa::path(tag = "Operator", responses((status = 200, description = "It is.", body = NodeStatus)))]
#[get("/healthz")]
async fn get_health(context: RequestContext) -> Reply {
    context.ok(&NodeStatus { status: "ok" })
}

/// Should this node get requests
///
/// Answers 503 while the database is away or cannot be written, or the node is stopping.
#[utoipa::path(tag = "Operator", responses((status = 200, description = "It should.", body = NodeStatus)))]
#[get("/readyz")]
async fn get_readiness(context: RequestContext) -> Reply {
    context.market().ready().await?;
    context.ok(&NodeStatus { status: "ok" })
}
