import pickle
import shlex

from hypothesis import given
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.cli.spelling import as_flags, worded


def test_one_error_is_worded_for_each_kind_of_user_also_after_a_trip_to_a_worker():
    both = Setting("columns", "Unit {cost}", key="cost"), Setting("columns", "P", key="price")
    error = InputError("two are open.", remedy=Remedy("Give {}.", both)).at("a.csv")
    error = pickle.loads(pickle.dumps(error))
    assert str(error) == "a.csv: two are open. Give columns={'cost': 'Unit {cost}', 'price': 'P'}."
    assert (
        worded(error) == 'a.csv: two are open. Give --column "cost=Unit {cost}" --column price=P.'
    )
    assert error.remedy.settings == list(both)


@given(st.text(st.characters(categories=["L", "N", "P", "S", "Zs"])))
def test_a_flag_can_be_pasted(header):
    flags = as_flags([Setting("columns", header, key="item")])
    assert shlex.split(flags) == ["--column", f"item={header}"]
