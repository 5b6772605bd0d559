import numpy as np
import pytest

from silwatch.errors import InputError
from silwatch.methods.factors.design import build_design
from silwatch.methods.factors.levels import binned, categorical, numeric, pooled


def test_spellings_are_one_level_so_no_third_level_becomes_the_baseline():
    """Xie's table 10 has rows for both Leakage No and Leakage Yes."""
    factor = categorical("leakage", ["YES", "NO", "no ", "Yes", "YES", "NO", None, ""])
    assert factor.levels == ("NO", "YES")
    assert factor.totals().tolist() == [3, 3]
    assert factor.spellings == {"YES": ("YES", "Yes"), "NO": ("NO", "no ")}
    assert build_design([factor.take(factor.recorded)]).names == ("leakage=YES",)


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        (["10", "2", "1.5"], ("1.5", "2", "10")),
        (["b", "C", "a"], ("a", "b", "C")),
        (["HC liquid", "hc-liquid", "HC  Liquid"], ("HC liquid",)),
        (["1-2", "1 2", "A+", "A-"], ("1 2", "1-2", "A+", "A-")),
    ],
)
def test_levels_and_their_order(cells, levels):
    assert categorical("x", cells).levels == levels


def test_a_chosen_baseline_has_no_column():
    factor = categorical("size", ["Large", "Medium", "Small"])
    assert build_design([factor]).names == ("size=Medium", "size=Small")
    assert build_design([factor.with_baseline("small")]).names == ("size=Large", "size=Medium")
    with pytest.raises(InputError, match="Did you mean 'Small'"):
        factor.with_baseline("Smal")


def test_bins_hold_their_upper_edge():
    factor = binned("inches", [0.5, 1, 2, 3, 8, np.nan], [3, 1])
    assert factor.levels == ("up to 1", "over 1 to 3", "over 3")
    assert factor.values.tolist() == [0, 0, 1, 1, 2, -1]


def test_default_bins_are_thirds_and_a_lopsided_column_still_gets_two():
    assert binned("x", range(9)).totals().tolist() == [3, 3, 3]
    assert binned("x", [1, *[5] * 8]).totals().tolist() == [1, 8]


def test_rare_levels_are_pooled():
    make = categorical("make", [*"bbbacddd", None])
    factor = pooled(make, make.totals() < 3, label="rare")
    assert (factor.levels, factor.totals().tolist()) == (("b", "d", "rare"), [3, 3, 2])


def test_aliased_columns_name_what_they_follow_from():
    inches = np.array([1.0, 2, 4, 8, 3, 9])
    factors = [numeric("inches", inches), categorical("deck", list("ababba")), numeric("one", [0.1] * 6)]
    design = build_design([*factors, numeric("seconds", 2 * inches + 2)])
    assert design.names == ("inches", "deck=b")
    partners = {alias.column.name: [other.name for other in alias.partners] for alias in design.aliases}
    assert partners == {"one": [], "seconds": ["inches"]}
