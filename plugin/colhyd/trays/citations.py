"""The publications and ratings that several tray correlations name as source or as evidence."""

GLITSCH_BULLETIN = "Glitsch Bulletin 4900"
KISTER_BOOK = "Kister (1992)"
SINNOTT_BOOK = "Towler and Sinnott (2008)"
TREYBAL_BOOK = "Treybal (1980)"

# Worked examples.
GLITSCH_EXAMPLE = "The design example of Glitsch Bulletin 4900"
SINNOTT_EXAMPLE = "Example 11.11 of Towler and Sinnott (2008)"
TREYBAL_EXAMPLE = "Illustration 6.3 of Treybal (1980)"
THESIS_EXAMPLE = "The iso-octane column of the tray-design thesis (1988)"

# Ratings by simulators.
ASPEN_RATINGS = "Aspen Plus and HYSYS V12 ratings"
HYSYS_DEBUTANIZER = "HYSYS V7.3 on the debutanizer of Paipa and Salazar (2013)"

# Measurements by Fractionation Research, Inc.
FRI_FLOOD = "FRI's flood point of a sieve tray, in Yanagi and Sakata (1982)"
FRI_PRESSURE_DROPS = "FRI's pressure drops of sieve trays, in Yanagi and Sakata (1982)"
