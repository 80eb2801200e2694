"""Finding the columns, from names, values and options."""
import struct

from harness import HEADER, PLAIN, STORED, LoadTest

ROWS = PLAIN[len(HEADER):]
ONE = "219000001|2024-03-15 10:20:30+00|11.25|55.5|7.5|120.5"
MOTION = "mmsi, ts, ST_X(geom), ST_Y(geom), sog, cog"


class Columns(LoadTest):
    def test_styles_of_header(self):
        styles = [
            ("mmsi,base_date_time,longitude,latitude,sog,cog,heading,vessel_name,imo,call_sign,vessel_type",
             "219000001,2024-03-15 10:20:30,11.25,55.5,7.5,120.5,118,ADA,IMO1234567,OX1,70", "ADA|cargo"),
            ("# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,COG,Name,Ship type,Cargo type,ETA,A",
             "15/03/2024 10:20:30,Class A,219000001,55.5,11.25,7.5,120.5,ADA,Tanker,X,20/03/2024 10:00:00,5",
             "ADA|tanker"),
            ("ssvid,seg_id,timestamp,lat,lon,speed_knots,course,distance_from_port,geartype",
             "219000001,a-1,2024-03-15 10:20:30 UTC,55.5,11.25,7.5,120.5,9.5,trawlers", "|fishing"),
            ("created_at,timestamp,static_updated_at,mmsi,msg_type,latitude,longitude,speed,course,name,"
             "ship_and_cargo_type,ship_type",
             "2024-03-15T11:00:00,2024-03-15T10:20:30,2024-01-01T01:00:00,219000001,1,55.5,11.25,7.5,120.5,ADA,52,Tug",
             "ADA|tug"),
            ("MMSI,TSTAMP,LATITUDE,LONGITUDE,COG,SOG,NAVSTAT,NAME,TYPE,A,B,DEST,ETA",
             "219000001,2024-03-15 10:20:30 GMT,55.5,11.25,120.5,7.5,0,ADA,60,1,2,KIEL,03-20 10:00", "ADA|passenger"),
            ("mmsi,ts,lon,lat,sog,cog,position_type", "219000001,1710498030,11.25,55.5,7.5,120.5,GPS", None),
            ("mmsi,x,y,sog,cog,timestamp,timestampExternal", "219000001,11.25,55.5,7.5,120.5,30,1710498030000", None),
            ("OBJECTID,CRAFT_ID,LON,LAT,COURSE,SPEED,TYPE,SUBTYPE,TIMESTAMP",
             "1,219000001,11.25,55.5,120.5,7.5,Cargo ship - All,,15/03/2024 10:20:30 AM", "|cargo"),
            ("sourcemmsi,navigationalstatus,rateofturn,speedoverground,courseoverground,lon,lat,t",
             "219000001,0,0,7.5,120.5,11.25,55.5,1710498030", None),
            ("Vessel MMSI,Position Time (UTC),Lat [°],Long [°],Speed (km/h),Course (deg)",
             "219000001,2024-03-15 10:20:30,55.5,11.25,13.89,120.5", None),
            ("id,kennung,wann,geometry,sog,cog", "1,219000001,2024-03-15 10:20:30,POINT (11.25 55.5),7.5,120.5", None),
            ("mmsi,ts,wo,sog,cog", "219000001,1710498030,SRID=4326;Point Z(11.25 55.5 0),7.5,120.5", None),
            ("mmsi,ts,geom,sog,cog",
             f"219000001,1710498030,{struct.pack('<BIIdd', 1, 0x20000001, 4326, 11.25, 55.5).hex()},7.5,120.5", None),
        ]
        for header, row, vessel in styles:
            with self.case(header):
                self.load(f"{header}\n{row}\n")
                self.assertEqual(self.positions(MOTION), [ONE])
                self.assertEqual(self.vessels(), [f"219000001|{vessel}"] if vessel else [])

    def test_no_header(self):
        self.assert_like_plain(ROWS, "--header-line", "0", "--mmsi-column", "1", "--time-column", "2",
                               "--lon-column", "3", "--lat-column", "4", "--sog-column", "5", "--cog-column", "6",
                               "--heading-column", "7")

    def test_degrees_are_told_apart_only_beyond_ninety(self):
        self.assert_refused("219000001,1710498030,55.5001,11.2501\n", "name them with --lon-column and --lat-column")
        self.assertIn("no column for the speed", self.load("219000001,1710498030,55.5001,-170.2501\n"))
        self.assertEqual(self.positions("mmsi, ST_X(geom), ST_Y(geom)"), ["219000001|-170.2501|55.5001"])

    def test_unknown_names(self):
        contents = "a,b,c,d,e,f,g\n" + ROWS
        self.assert_refused(contents, '--lon-column: the file has "a", "b", "c"')
        self.assert_like_plain(contents, "--lon-column", "C", "--lat-column", "d", "--sog-column", "e",
                               "--cog-column", "f", "--heading-column", "g")

    def test_rival_columns(self):
        contents = "mmsi,ts,lon,lat,latitude\n219000001,1710498030,11.25,55.5,{}\n"
        self.assert_refused(contents.format(56), "choose one with --lat-column")
        for latitude, options, stored in (56, ["--lat-column", "latitude"], "56"), ("55.50", [], "55.5"), ("", [], "55.5"):
            with self.case(latitude):
                self.load(contents.format(latitude), *options)
                self.assertEqual(self.positions("ST_Y(geom)"), [stored])

    def test_option_for_no_such_column(self):
        self.assert_refused(PLAIN, '--sog-column "pace" matches no column', "--sog-column", "pace")
        self.assert_refused(PLAIN, '--sog-column "8" matches no column', "--sog-column", "8")

    def test_none_ignores_a_column(self):
        self.load(PLAIN, "--heading-column", "none")
        self.assertEqual(self.positions(), [row[:row.rindex("|") + 1] for row in STORED])

    def test_row_numbers_are_no_vessels(self):
        self.assert_refused("id,ts,lon,lat\n" + "".join(f"{i},1710498030,11,55\n" for i in range(30)), "--mmsi-column")

    def test_vessels_without_numbers(self):
        self.assert_refused("vessel_id,ts,lon,lat\n8f3a-11,1710498030,11,55\n", "--mmsi-column")

    def test_publishers_own_numbers(self):
        self.load("oid,t,lon,lat\n0,1710498030,11,55\n2190001,1710498030,11,55\n")
        self.assertEqual(self.positions("mmsi"), ["0", "2190001"])

    def test_ais_units(self):
        contents = "mmsi,ts,lon,lat,sog,cog\n219000001,1710498030,6750000,33300000,75,1205\n"
        self.assert_refused(contents, "--ais-units")
        self.load(contents, "--ais-units")
        self.assertEqual(self.positions(MOTION), [ONE])

    def test_swapped_coordinates(self):
        self.assert_refused("mmsi,ts,x,y\n219000001,1710498030,53.9,-166.5\n", "out of range for degrees of latitude")

    def test_longitudes_up_to_360(self):
        self.load("mmsi,ts,lon,lat\n1,1710498030,179.5,52\n2,1710498030,180.5,52\n3,1710498030,190,52\n")
        self.assertEqual(self.positions("ST_X(geom)"), ["179.5", "-179.5", "-170"])
