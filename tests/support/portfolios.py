"""Small portfolios built directly from the model's types."""

from datetime import date

from tenantsim.model.portfolio import Charge, Lease, Portfolio, Space, Tenant, Unit

AS_OF = date(2026, 1, 1)
FAR = date(2099, 12, 31)
SAFE = {"credit.pd": 0.0}  # scenario keys under which nobody defaults
NO_COSTS = {"leasing.holding_cost_share": 0, "leasing.turnover_cost_share": 0}


def lease(tenant, rent, *, start=None, end=FAR, breaks=(), deposit=0.0, **charge):
    return Lease(
        tenant, (Charge(float(rent), **charge),), start=start, end=end, breaks=breaks, deposit=deposit
    )


def space(name, *leases, market=None, property="P", **unit):
    market = float(leases[0].rent if market is None else market)
    return Space(f"{property}/{name}", name, property, (Unit(name, market, **unit),), leases)


def portfolio(*spaces, as_of=AS_OF, rating="B", tenants=(), **more):
    """Every tenant has `rating`, unless it is among `tenants`."""
    known = {one.tenant: Tenant(one.tenant, one.tenant, rating) for s in spaces for one in s.leases}
    known |= {tenant.key: tenant for tenant in tenants}
    return Portfolio(as_of, spaces, tuple(known.values()), **more)


def single_lets(rents, **options):
    """One lease for each rent, each to its own tenant, none expiring."""
    return portfolio(*(space(f"U{i}", lease(f"T{i}", rent)) for i, rent in enumerate(rents)), **options)
