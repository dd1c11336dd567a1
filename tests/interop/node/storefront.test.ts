// The storefront in real Chromium, as each kind of user uses it. The parts share one browser.

import "./storefront/visitor.ts";
import "./storefront/buyer.ts";
import "./storefront/account.ts";
import "./storefront/seller.ts";
import "./storefront/operator.ts";
import "./storefront/payments.ts";
import "./storefront/addresses.ts";
