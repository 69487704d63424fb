"""Build spaces: the units that the same leases hold in the same order, with their market rents."""

from collections import Counter, defaultdict
from datetime import date
from math import fsum
from statistics import median

from tenantsim.inputs.roll.findings import Findings
from tenantsim.inputs.roll.leases import Letting, natural
from tenantsim.inputs.roll.records import Record
from tenantsim.inputs.roll.succession import Slot
from tenantsim.inputs.roll.terms import DAY
from tenantsim.inputs.table import Table
from tenantsim.model.portfolio import Charge, Lease, Space, Unit


class _Comparables:
    """The rents of let units, by property and (under None) in the whole portfolio."""

    def __init__(self, records: list[Record]) -> None:
        self._let: dict[str | None, list[Record]] = defaultdict(list)
        self._figures: dict[str | None, tuple[float, float]] = {}
        for record in records:
            self._let[record.property].append(record)
            self._let[None].append(record)

    def estimate(self, record: Record) -> float | None:
        """Its area times the let rent per area, else the median rent; of its property if that has any."""
        place = record.property if self._let[record.property] else None
        if not self._let[place]:
            return None
        if place not in self._figures:
            rents = [(r.rent or r.market_rent or 0.0, r.area) for r in self._let[place]]
            area = fsum(area for _, area in rents if area)
            rate = fsum(rent for rent, area in rents if area) / area if area else 0.0
            self._figures[place] = rate, median(rent for rent, _ in rents)
        rate, middle = self._figures[place]
        return rate * record.area if rate and record.area else middle


class SpaceBuilder:
    def __init__(self, table: Table, slots: list[Slot], as_of: date, findings: Findings) -> None:
        self.table, self.slots, self.as_of, self.findings = table, slots, as_of, findings
        bases = [slot.base for slot in slots]
        let = [r for r in bases if not r.vacant and not r.is_future(as_of) and (r.rent or 0) > 0]
        self.comparables = _Comparables(let or [r for r in bases if r.rent or r.market_rent])
        self.sizes: dict[Letting, list[float]] = defaultdict(list)
        for slot in slots:
            for letting, record in slot.chain:
                self.sizes[letting].append(abs(record.rent or 0.0))

    def spaces(self) -> tuple[Space, ...]:
        groups: dict[object, list[Slot]] = defaultdict(list)
        for slot in self.slots:
            groups[tuple(letting for letting, _ in slot.chain) or slot].append(slot)
        spaces = []
        used: Counter[str] = Counter()
        for group in sorted(groups.values(), key=lambda group: len(group[0].chain)):
            if len(group) > 1:
                group.sort(key=lambda slot: natural(slot.base.unit))
            key = min(slot.key for slot in group)  # the part of a lease that no future lease takes keeps it
            used[key] += 1
            spaces.append(self._space(f"{key}/{used[key]}" if used[key] > 1 else key, group))
        return tuple(sorted(spaces, key=lambda space: space.key))

    def _space(self, key: str, group: list[Slot]) -> Space:
        units = tuple(self._unit(slot) for slot in group)
        lettings = [letting for letting, _ in group[0].chain]
        leases = []
        for turn, letting in enumerate(lettings):
            following = lettings[turn + 1].start if turn + 1 < len(lettings) else None
            leases.append(self._lease(letting, [slot.chain[turn][1] for slot in group], units, following))
        base = group[0].base
        name = ", ".join(dict.fromkeys(unit.name for unit in units if unit.name))
        return Space(key, name or base.lease or base.tenant or "Vacant", base.property, units, tuple(leases))

    def _unit(self, slot: Slot) -> Unit:
        base = slot.base
        records = [base, *(record for _, record in slot.chain)]

        def first(name: str) -> float | None:
            for record in records:
                if (value := getattr(record, name)) is not None:
                    return value
            return None

        rent = first("market_rent")
        if rent is None and not base.vacant and not base.is_future(self.as_of):
            rent = base.rent or next((rent for _, rent in base.steps if rent), 0.0)
        elif rent is None:
            rent = next((record.rent for record in records if record.rent), None)
        if rent is None and slot.chain and any(self.sizes[slot.chain[0][0]]):
            rent = 0.0  # its lease's rent stands on another row
        if rent is None:
            rent = self.comparables.estimate(base)
            self.findings.add("guessed_rent", base)
        if rent is None or (rent < 0 and not slot.chain):
            self.table.fail(base.index, "rent", "there is no rent to let this unit at. Give a market rent.")
        costs = first("holding_cost"), first("turnover_cost")
        sector = next((record.sector for record in records if record.sector), "")
        return Unit(base.unit, rent or 0.0, sector, base.area or first("area"), *costs, base.leasing)

    def _lease(
        self, letting: Letting, records: list[Record], units: tuple[Unit, ...], following: date | None
    ) -> Lease:
        first, sizes = records[0], self.sizes[letting]
        rents = [record.rent or 0.0 for record in records]
        if first.is_future(self.as_of) and not any(sizes) and not any(record.steps for record in records):
            rents = [
                record.market_rent or unit.market_rent for record, unit in zip(records, units, strict=True)
            ]
            if not all(record.market_rent for record in records):
                self.findings.add("guessed_rent", first)
        elif all(record.rent is None for record in letting.records):
            self.findings.add("no_rent", first)
        if fsum(rents) < 0:
            negative = min(records, key=lambda record: record.rent or 0.0)
            self.table.fail(
                negative.index, "rent", "the lease's rent is negative. Correct it, or delete the row."
            )
        share = 1.0
        if len(records) < len(sizes):
            share = (
                fsum(abs(r.rent or 0.0) for r in records) / fsum(sizes)
                if any(sizes)
                else len(records) / len(sizes)
            )
            self.findings.add("split", letting.first)
        end = letting.end
        if following and end and end >= following:
            if end > following:
                self.findings.add("overlap", first)
            end = following - DAY
        charges = tuple(
            Charge(rent, record.escalation or 0.0, record.steps, record.rent_free_until)
            for rent, record in zip(rents, records, strict=True)
        )
        breaks = tuple(day for day in letting.breaks if not end or day < end)
        return Lease(
            first.tenant_key, charges, first.lease, letting.start, end, breaks, letting.deposit * share
        )
