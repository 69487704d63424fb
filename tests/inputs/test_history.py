from datetime import date

import pytest

from tenantsim.inputs.history.defaults import read_default_counts
from tenantsim.inputs.history.leases import read_lease_events
from tenantsim.inputs.history.ratings import read_rating_records
from tenantsim.inputs.history.times import read_default_times
from tenantsim.inputs.table import read_document
from tenantsim.model.errors import InputError
from tenantsim.model.history import DEFAULTED, WITHDRAWN
from tenantsim.model.settings import PortfolioSettings


@pytest.fixture
def read(tmp_path):
    def read(reader, text, **settings):
        """`|` ends a line."""
        (tmp_path / "h.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return reader(read_document(tmp_path / "h.csv"), PortfolioSettings(**settings))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "year,rating,obligors,defaults|2001,BB,1200,3|2001,B,80,4|2002,B,50,5|2002,BB,100,0",
        "Defaults by year||Cohort;Grade;Issuers;No. of defaults|FY2001;Ba;1.200;3|FY2001;B2;80;4|FY2001;"
        "Total;1.280;7|FY2002;B2;50;5|FY2002;Ba;100;0",
        "year,class,tenants,default rate|2001,BB,1200,0.25%|2001,B,80,5%|2002,B,50,10%|2002,BB,100,0%",
        "year,rating,n,d|2001,BB+,1000,1|2001,BB-,200,2|2001,B,80,4|2002,B,50,5|2002,BB,100,0",
        "year,BBobligors,BBdefaults,Bobligors,Bdefaults|2001,1200,3,80,4|2002,100,0,50,5",
        "Year,Issuers (B),Issuers (BB),Defaults (B),Defaults (BB),Total defaults|"
        "2001,80,1200,4,3,7|2002,50,100,5,0,5",
        "Year,BB,,B,|,Obligors,Defaults,Obligors,Defaults|2001,1200,3,80,4|2002,100,0,50,5",
        ",BB,,B,|Year,Obligors,Defaults,Obligors,Defaults|2001,1200,3,80,4|2002,100,0,50,5",
    ],
)
def test_default_counts_in_every_layout(read, text):
    counts = read(read_default_counts, text)
    assert (counts.years, counts.classes) == (("2001", "2002"), ("BB", "B"))
    assert counts.obligors.tolist() == [[1200, 80], [100, 50]]
    assert counts.defaults.tolist() == [[3, 4], [0, 5]]


@pytest.mark.parametrize(
    "text",
    [
        "group,time,defaulted|a,1.5,yes|a,9,no|b,2,1|b,3,1",
        "Cohort,Years to default|a,1.5|a,>9|b,2|b,3",
        "pool,tenant,duration,censored|a,x,1.5,0|a,y,9,1|b,x,2,0|b,y,3,0",
        "group,Acme,Bolt|a,1.5,9+|b,2,3",
        "group,Acme,Bolt,Remarks|a,1.5,9+,checked|b,2,3,|Total,3.5,12,",
        ",t1,t2|0,1.5,9+|1,2,3",
    ],
)
def test_default_times_in_every_layout(read, text):
    times = read(read_default_times, text)
    found = sorted(zip(times.group, times.time, times.defaulted, strict=True))
    assert found == [(0, 1.5, True), (0, 9, False), (1, 2, True), (1, 3, True)]
    assert not times.uniform


def test_default_dates_blanks_and_uniforms(read):
    text = "group,start,default date|a,2020-01-01,2020-01-11|a,2020-01-01,|b,2020-01-21,2021-01-01"
    times = read(read_default_times, text, as_of="2020-01-31")
    assert (times.time.tolist(), times.defaulted.tolist()) == ([10, 30, 10], [True, False, False])
    assert read(read_default_times, "group,time|a,1|a,|b,4|b,2").defaulted.tolist() == [
        True,
        False,
        True,
        True,
    ]
    assert read(read_default_times, "u,v|0.1,0.2|0.5,0.7").uniform
    assert not read(read_default_times, "a,b|0.1,0.2|0.5,0.7").uniform


@pytest.mark.parametrize(
    "text",
    [
        "obligor,year,rating|a,2019,BB|a,2020,B|b,2019,B|b,2020,D|c,2019,B|c,2020,NR",
        "Issuer,Rating date,Rating|c,31/12/2020,WR|a,31/12/2019,Ba1|A,31/12/2020,B3|"
        "b,31/12/2019,B|b,31/12/2020,SD|c,31/12/2019,B",
        "Rating history||Tenant,Sector,2019,2020|a,Retail,BB,B|b,Office,B,Default|c,Retail,B,withdrawn",
        "id,2020-12-31,2019-12-31|1,B,BB|2,D,B|3,NR,B",
    ],
)
def test_rating_records_in_every_layout(read, text):
    records = read(read_rating_records, text)
    assert records.classes == ("BB", "B")
    assert records.state.tolist() == [0, 1, 1, DEFAULTED, 1, WITHDRAWN]
    assert records.day.tolist() == [date(year, 12, 31).toordinal() for year in (2019, 2020)] * 3


def test_a_private_scale_is_put_best_first(read):
    text = "id,2019,2020|a,Weak,D|b,Strong,Strong|c,Fair,Weak|d,Fair,D"
    assert read(read_rating_records, text).classes == ("Strong", "Fair", "Weak")
    assert read(read_rating_records, "id,2019,2020|a,C,D|b,E,Default").classes == ("C", "D", "E")


@pytest.mark.parametrize(
    "text",
    [
        "end,outcome,relet|2019-12-31,renewed,|2019-12-31,left,2020-07-01|2020-09-30,Vacated,|2030-01-01,,",
        "Renewed,Void (days),Re-let?|Y,,|N,182,yes|N,92,no",
        "outcome,void_months,censored|renewed,0,|left,5.98,0|left,3.02,1",
        "unit,tenant,start,end|1,Acme,2010-01-01,2014-12-31|1,ACME,2015-01-01,2019-12-31|1,Bolt,2020-07-01,2025-06-30|"
        "2,Cole,2015-10-01,2020-09-30",
    ],
)
def test_lease_events_in_every_layout(read, text):
    events = [e for e in read(read_lease_events, text, as_of="2020-12-31").events if e.left is not None]
    found = [(e.left, e.void_months and round(e.void_months, 2), e.relet) for e in events]
    assert found == [(False, None, True), (True, 5.98, True), (True, 3.02, False)]


def test_breaks_and_defaults_are_not_expiries(read):
    text = "event,outcome,void months|break,stayed,|break,left,4|expiry,left,5|default,,6"
    found = [(e.left, e.at_break, e.void_months) for e in read(read_lease_events, text).events]
    assert found == [(False, True, None), (True, True, 4), (True, False, 5), (None, False, 6)]


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_default_counts, "year,obligors,defaults|2001,5,6", "row 2, column C .*more than the 5"),
        (read_default_counts, "year,obligors,defaults|2001,50,0.04", "row 2, column C .*whole number"),
        (read_default_counts, "year,obligors,defaults|2001,50,|2002,50,1", "row 2, column C .*Write 0"),
        (read_default_counts, "year,obligors,defaults|2001,5,1|2001,6,1", "row 3.*also in row 2"),
        (read_default_counts, "year,obligors|2001,5", "no defaults or default_rate column"),
        (read_default_counts, "year,B obligors,B defaults,A obligors|2001,5,1,9", "A needs a column"),
        (read_default_times, "group,u|a,0.5|a,1.5", "row 3, column B .*out of range"),
        (read_default_times, "group,time,defaulted|a,1,yes|a,2,perhaps", "row 3, column C .*yes or no"),
        (read_default_times, "0.1,0.2,0.5|0.3,0.4,0.7", "Add a row of names"),
        (read_default_times, "tenant,time,defaulted|a,1,1|b,2,0", "no group column"),
        (read_rating_records, "id,year,rating|a,2001,B|a,2001,BB", "gives another rating"),
        (read_rating_records, "id,2001,2002,2003|a,BB,BB,BB|b,B,BBBB,B", "row 3, column C .*not a rating"),
        (read_lease_events, "outcome,end|maybe,2020-01-01", "row 2, column A .*Write renewed"),
        (read_lease_events, "outcome,end,relet|left,2020-06-30,2020-01-01", "row 2, column C .*before"),
        (read_lease_events, "outcome,void months|renewed,4", "row 2, column B .*no void"),
    ],
)
def test_faults_name_their_place(read, reader, text, message):
    with pytest.raises(InputError, match=f"h.csv.*{message}"):
        read(reader, text)
