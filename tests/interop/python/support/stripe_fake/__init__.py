"""A Stripe on loopback that keeps state, and has the faults of the real one on request."""

from support.stripe_fake.faults import Fault
from support.stripe_fake.server import FakeStripe, start_stripe

__all__ = ["FakeStripe", "Fault", "start_stripe"]
