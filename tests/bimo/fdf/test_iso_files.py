import pycountry
import pytest

from bimo.engine.fdf.places import ABBREVIATING, country_code, state_name


@pytest.mark.parametrize(("country", "letters"), ABBREVIATING.items())
def test_the_states_are_those_that_pycountry_gives(country, letters):
    names = {state.code[3:]: state.name for state in pycountry.subdivisions.get(country_code=letters)}
    assert {code: state_name(code, country) for code in names} == names != {}


def test_a_country_is_known_by_its_name_in_any_case():
    for country in pycountry.countries:
        assert country_code(country.name) == country_code(country.name.upper()) == country.alpha_3
