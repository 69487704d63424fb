"""Ways to share out a loss. Each space counts towards one tenant, property, sector and rating."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from tenantsim.engines.prepare import Setup
from tenantsim.model.arrays import Floats

KINDS = ("tenant", "property", "sector", "rating")
VACANT, UNNAMED, UNRATED = "(vacant)", "(none)", "unrated"


class Parts:
    """A space belongs to its first tenant in the rent roll, together with all that follows in it."""

    def __init__(self, setup: Setup) -> None:
        tenants = {tenant.key: tenant for tenant in setup.contracts.tenants}
        labels = []
        for space in setup.contracts.spaces:
            tenant = tenants[space.leases[0].tenant] if space.leases else None
            rating = ("own PD" if tenant.pd is not None else tenant.rating or UNRATED) if tenant else VACANT
            labels.append(
                (
                    tenant.name if tenant else VACANT,
                    space.property or UNNAMED,
                    space.sector or UNNAMED,
                    rating,
                )
            )
        columns: dict[tuple[str, str], int] = {}
        index = [
            columns.setdefault(part, len(columns)) for row in labels for part in zip(KINDS, row, strict=True)
        ]
        self.names = list(columns)
        rows = np.repeat(np.arange(len(labels)), len(KINDS))
        self.matrix = sparse.csr_array((np.ones(len(index)), (rows, index)))

    def sum(self, by_space: Floats) -> Floats:
        """[path, space] → [path, part]."""
        return by_space @ self.matrix

    def label(self, figures: Sequence) -> dict[str, dict]:
        """Kind → name → figure, largest first."""
        named: dict[str, dict] = {kind: {} for kind in KINDS}
        for (kind, name), figure in sorted(zip(self.names, figures, strict=True), key=lambda p: -float(p[1])):
            named[kind][name] = figure
        return named
