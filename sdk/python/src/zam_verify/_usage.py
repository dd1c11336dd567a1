"""Reports the units of a metered call."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal

USAGE_HEADER = "X-ZAM-Usage"


def format_usage(readings: Mapping[str, float]) -> str:
    """The value of `USAGE_HEADER` for these meters and their units, such as `tokens=812, seconds=1.5`.

    Raises ValueError for a reading that the marketplace could not read, since it would then charge the whole price.
    """
    for meter, units in readings.items():
        if not re.fullmatch(r"[!-~]+", meter) or "," in meter or "=" in meter:
            raise ValueError(f"{meter!r} cannot be the name of a meter")
        if isinstance(units, bool) or not math.isfinite(units) or units < 0:
            raise ValueError(f"the units of {meter} must be a finite number of at least 0, and are {units!r}")
    # Decimal writes no exponent, and abs drops the sign of -0.0.
    return ", ".join(f"{meter}={Decimal(str(abs(units))):f}" for meter, units in readings.items())
