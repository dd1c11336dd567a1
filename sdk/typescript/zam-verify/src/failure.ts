// The exact cause of a failed verification.

export type FailureCode =
  | "empty_secret"
  | "malformed_secret"
  | "missing_header"
  | "malformed_signature"
  | "signature_mismatch"
  | "malformed_payload"
  | "unsupported_version"
  | "too_old"
  | "from_the_future"
  | "body_not_raw"
  | "body_too_large"
  | "body_unreadable"
  | "body_mismatch"
  | "query_mismatch"
  | "path_mismatch";

export interface Failure {
  valid: false;
  /** The cause in words. It never holds a secret or an expected signature, so it can be the reply. */
  error: string;
  code: FailureCode;
}

class Rejection extends Error {
  constructor(readonly failure: Failure) {
    super(failure.error);
  }
}

/** Ends the checks that `firstFailure` is running. */
export function reject(code: FailureCode, error: string): never {
  throw new Rejection({ valid: false, error, code });
}

export function firstFailure<Success>(checks: () => Success): Success | Failure {
  try {
    return checks();
  } catch (error) {
    if (error instanceof Rejection) return error.failure;
    throw error;
  }
}
