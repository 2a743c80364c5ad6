import pytest

from tests.case.helpers import CUSTOMERS, problems, read, refusal, said, uploads

GERMANY = [(48.14, 11.58), (52.52, 13.41), (53.55, 9.99), (50.94, 6.96), (50.11, 8.68)]


def in_city(city, country=""):
    return f'name,city,country,demand\nA,"{city}",{country},5'


def at(places):
    return "name,lat,lng,demand\n" + "".join(f"C{i},{north},{east},5\n" for i, (north, east) in enumerate(places))


@pytest.mark.parametrize(
    ("city", "country", "latitude"),
    [
        ("北京", "", 39.9), ("北京市", "中国", 39.9), ("xi'an", "", 34.3), ("Xian", "CN", 34.3), ("Urumqi", "", 43.8),
        ("苏州", "", 31.3), ("宿州", "", 33.6), ("Suzhou, Jiangsu", "", 31.3), ("安徽省宿州市", "", 33.6),
        ("Portland, OR", "USA", 45.5), ("London", "Canada", 43.0), ("München", "", 48.1), ("New York", "", 40.7),
    ],
)  # fmt: skip
def test_cities_are_located(city, country, latitude):
    assert read(customers=in_city(city, country)).customers["latitude"][0] == pytest.approx(latitude, abs=0.1)


def test_an_ambiguous_city_is_refused_with_its_candidates():
    problem = refusal(customers=in_city("Suzhou"))
    assert (problem.row, problem.column) == (2, "city")
    assert all(province in problem.message for province in ("Jiangsu", "Anhui"))


def test_a_city_that_dwarfs_its_namesakes_is_taken_but_not_in_silence():
    assert said(read(customers=in_city("Wuxi")).warnings, "Jiangsu", "Hunan")


def test_a_chinese_city_outranks_towns_of_its_name_but_not_in_silence():
    assert said(read(customers=in_city("Changsha")).warnings, "Hunan", "Guangdong")


def test_the_large_namesake_is_not_taken_when_the_case_lies_elsewhere():
    assert "Texas" in refusal(customers="name,city,demand\nA,Paris,1\nB,Chicago,1").message


def test_an_unknown_city_gets_suggestions():
    assert "Shenzhen" in refusal(customers=in_city("Shenzhne")).fix
    assert "China" in refusal(customers=in_city("Shenzhen", "France")).fix


def test_coordinates_outrank_a_city_with_a_warning():
    case = read(customers="name,city,lat,lng,demand\nA,Beijing,24.48,118.09,5")
    assert case.customers["latitude"][0] == 24.48
    assert said(case.warnings, "Beijing", "coordinates were used")


def test_swapped_coordinates():
    german_plant = "name,lat,lng\nP,51.34,12.37"
    assert "swapped" in refusal(customers=at([(116.41, 39.9)])).message
    assert "swapped" in refusal(customers="name,city,lat,lng,demand\nA,Munich,11.58,48.14,5").message
    assert not read(plants=german_plant, customers=at(GERMANY)).warnings
    assert refusal(plants=german_plant, customers=at([*GERMANY, (9.18, 48.78)])).row == 7
    whole = problems(uploads(plants=german_plant, customers=at(place[::-1] for place in GERMANY)))
    assert [problem.fix for problem in whole] == ["Swap the two columns."]


def test_a_site_far_from_all_others_is_warned_of():
    assert said(read(customers=CUSTOMERS + "Lost,-31.2,121.5,5").warnings, "Lost", "far from the other sites")
