"""Spellings of time, the order of day and month, and the choice of time columns."""
from harness import LoadTest

EVENING = "2024-03-15 22:05:09+00"


def with_times(*times, header="time"):
    return f"mmsi;{header};lon;lat\n" + "".join(f"{219000001 + i};{time};11.25;55.5\n" for i, time in enumerate(times))


class Times(LoadTest):
    def test_spellings(self):
        spellings = [
            "2024-03-15 22:05:09", "2024-03-15T22:05:09Z", "2024-03-15t22:05:09z", "2024/3/15 22:05:09",
            "2024-03-15 22:05:09 UTC", "2024-03-15T22:05:09.000000000+00:00", "2024-03-16T03:35:09+05:30",
            "2024-03-15 14:05:09-08", "2024-03-15 17:05:09 -0500", "2024-03-15 23:05:09 CET",
            "2024-03-16 00:05:09 GMT+2", "15/03/2024 22:05:09", "15.3.2024 22.05.09", "15-03-2024 22:05:09",
            "15/03/24 22:05:09", "3/15/2024 10:05:09 PM", "15/03/2024 10:05:09 p.m.", "3/15/2024, 10:05:09\u202fpm",
            "15-MAR-24 22:05:09", "15 March 2024 22:05:09", "March 15th, 2024 at 10:05:09 PM", "15Mar2024:22:05:09",
            "Fri, 15 Mar 2024 22:05:09 GMT", "Fri Mar 15 17:05:09 -0500 2024", "22:05:09 15-03-2024",
            "20240315220509", "20240315T220509Z", "20240315_220509", "1710540309", "1710540309.0", "1.710540309e9",
            "1710540309000", "1710540309000000", "1710540309000000000",
        ]
        for spelling in spellings:
            with self.case(spelling):
                self.load(with_times(spelling))
                self.assertEqual(self.positions("ts"), [EVENING])

    def test_edges_of_the_clock(self):
        self.load(with_times("3/15/2024 12:00:00 AM", "3/15/2024 12:30 PM", "2024-02-29 24:00:00", "2024-03-15",
                             "2024-03-15 01:02:03,25", "1710540309123"))
        self.assertEqual(self.positions("ts"), [
            "2024-03-15 00:00:00+00", "2024-03-15 12:30:00+00", "2024-03-01 00:00:00+00", "2024-03-15 00:00:00+00",
            "2024-03-15 01:02:03.25+00", "2024-03-15 22:05:09.123+00"])

    def test_impossible_times_are_skipped(self):
        bad = ["2023-02-29 10:00", "2024-03-15 25:00", "2024-03-15 10:61", "0001-01-01 00:00", "", "60",
               "2024-03-15 10:00 XYZ", "1e300"]
        output = self.load(with_times(*bad, *[EVENING] * len(bad)))
        self.assertIn("skipped 8: no usable time (lines 2, 3, 4, 5, 6, ...)", output)
        self.assertEqual(self.positions("ts"), [EVENING] * len(bad))

    def test_time_format_option(self):
        for pattern, time in [("%Y day %j %Hh%Mm%S %z", "2024 day 075 23h05m09 +0100"), ("excel", "45366,920243056"),
                              ("epoch", "1710540309"), ("epoch-ms", "1710540309000")]:
            with self.case(pattern):
                self.load(with_times(time), "--time-format", pattern)
                self.assertEqual(self.positions("ts"), [EVENING])

    def test_unreadable_times_name_the_option(self):
        self.assert_refused(with_times("45366.92"), 'line 2: "45366.92" in "time"; see --time-format')

    def test_the_time_that_is_blamed_is_an_unreadable_one(self):
        self.assert_refused(with_times(EVENING, *["soon"] * 9), 'cannot read the time on line 3: "soon"')

    def test_two_digit_year_first(self):
        self.assert_refused(with_times("24-03-15 22:05:09"), "--date-order")
        self.load(with_times("24-03-15 22:05:09"), "--date-order", "ymd")
        self.assertEqual(self.positions("ts"), [EVENING])

    def test_ambiguous_day_and_month(self):
        contents = with_times("01/02/2024 10:00")
        self.assert_refused(contents, '"01/02/2024 10:00" on line 2, and no other date settles it; '
                                      "choose with --date-order")
        for order, stored in ("dmy", "2024-02-01"), ("mdy", "2024-01-02"):
            with self.case(order):
                self.load(contents, "--date-order", order)
                self.assertEqual(self.positions("ts::date"), [stored])
            with self.case("the file's name says " + order):
                self.load(contents, name=f"ais-{stored}.csv")
                self.assertEqual(self.positions("ts::date"), [stored])

    def test_equal_day_and_month_are_not_ambiguous(self):
        self.load(with_times("02/02/2024 10:00"))
        self.assertEqual(self.positions("ts::date"), ["2024-02-02"])

    def test_the_last_row_of_a_long_file_settles_the_order(self):
        for last, first in ("13/02/2024 10:00", "2024-02-01"), ("02/13/2024 10:00", "2024-01-02"):
            with self.case(last):
                self.load(with_times(*["01/02/2024 10:00"] * 30000, last))
                self.assertEqual(self.positions("ts::date"), [first] * 30000 + ["2024-02-13"])

    def test_opposite_orders(self):
        self.assert_refused(with_times("13/02/2024 10:00", "02/13/2024 10:00"), "opposite orders")

    def test_times_in_several_columns(self):
        for header, time in [
            ("Date;Time", "15/03/2024;22:05:09"),
            ("Time (UTC);Date", "10:05:09 PM;2024-03-15 00:00:00"),
            ("date;time", "20240315;220509"),
            ("year;month;day;hour;minute;second", "2024;3;15;22;5;9"),
            ("t;ts", "1710540309000;2024-03-15 22:05:09"),
            ("date;timestamp", "2024-03-15;2024-03-15 22:05:09"),
            ("ETA;when", "2024-04-01 12:00;2024-03-15 22:05:09"),
            ("time_local;time_utc", "2024-03-15 23:05:09;2024-03-15 22:05:09"),
            ("created_at;timestamp", "2024-03-15 23:00:00;2024-03-15 22:05:09"),
        ]:
            with self.case(header):
                self.load(with_times(time, header=header))
                self.assertEqual(self.positions("ts"), [EVENING])

    def test_a_second_column_settles_the_order(self):
        self.load(with_times("01/02/2024 00:00:01;1704153601", header="datetime;epoch"))
        self.assertEqual(self.positions("ts"), ["2024-01-02 00:00:01+00"])

    def test_time_columns_that_disagree(self):
        contents = with_times("2024-03-15 20:00:00;2024-03-15 22:05:09", header="time;timestamp")
        self.assert_refused(contents, '"time" and "timestamp" differ, and either could be the time of the report; '
                                      "choose one with --time-column")
        self.load(contents, "--time-column", "timestamp")
        self.assertEqual(self.positions("ts"), [EVENING])

    def test_date_and_time_options(self):
        contents = with_times("2024-01-01;2024-03-15;22:05:09;23:00:00", header="a;b;c;d")
        self.assert_refused(contents, "--time-column")
        self.load(contents, "--date-column", "b", "--time-column", "c")
        self.assertEqual(self.positions("ts"), [EVENING])

    def test_dates_alone_are_refused(self):
        self.assert_refused(with_times("2024-03-15", header="date"), "has no time of day")
