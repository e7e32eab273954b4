"""What English abbreviations and signs stand for."""

MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip
# These stand before a name, so their full stop does not end a sentence.
TITLES = {
    "Mr": "mister", "Mrs": "missus", "Ms": "ms", "Dr": "doctor", "Prof": "professor", "St": "saint",
    "Mt": "mount", "Ft": "fort", "Capt": "captain", "Col": "colonel", "Gen": "general",
    "Lt": "lieutenant", "Sgt": "sergeant", "Rev": "reverend", "Sen": "senator", "Gov": "governor",
    "Rep": "representative", "Pres": "president",
}  # fmt: skip
STREETS = {"St": "street", "Dr": "drive"}
LINKS = {"e.g": "for example", "i.e": "that is", "vs": "versus", "cf": "compare"}
BEFORE_NUMBERS = {
    "no": "number", "vol": "volume", "fig": "figure", "p": "page", "pp": "pages", "op": "opus",
    "ch": "chapter",
}  # fmt: skip
# A Roman numeral is a cardinal after these, and an ordinal after a name.
COUNTED = ("Act", "Book", "Chapter", "Part", "Phase", "Scene", "Section", "Type", "Volume", "War")
OTHERS = {
    "etc": "et cetera", "approx": "approximately", "dept": "department", "jr": "junior",
    "sr": "senior", "inc": "incorporated", "ltd": "limited", "corp": "corporation", "ave": "avenue",
    "rd": "road", "blvd": "boulevard", "ph.d": "P.H.D", "phd": "P.H.D", "tue": "Tuesday",
    "thu": "Thursday", "fri": "Friday",
}  # fmt: skip
# The unit, in the singular and the plural.
MEASURES = {
    name: (singular, f"{singular}s")
    for name, singular in {
        "km": "kilometer", "cm": "centimeter", "mm": "millimeter", "m": "meter", "kg": "kilogram",
        "g": "gram", "mg": "milligram", "ml": "milliliter", "lb": "pound", "lbs": "pound",
        "oz": "ounce", "mi": "mile", "ms": "millisecond", "sec": "second", "min": "minute",
        "hr": "hour", "hrs": "hour", "dB": "decibel", "kB": "kilobyte", "KB": "kilobyte",
        "MB": "megabyte", "GB": "gigabyte", "TB": "terabyte", "kW": "kilowatt", "°": "degree",
        "¢": "cent",
    }.items()
} | {
    "ft": ("foot", "feet"), "Hz": ("hertz", "hertz"), "kHz": ("kilohertz", "kilohertz"),
    "MHz": ("megahertz", "megahertz"), "mph": ("mile per hour", "miles per hour"),
    "km/h": ("kilometer per hour", "kilometers per hour"),
    "bpm": ("beat per minute", "beats per minute"), "°C": ("degree Celsius", "degrees Celsius"),
    "°F": ("degree Fahrenheit", "degrees Fahrenheit"),
}  # fmt: skip
# The unit and its hundredth, each in the singular and the plural.
CURRENCIES = {
    "$": (("dollar", "dollars"), ("cent", "cents")),
    "€": (("euro", "euros"), ("cent", "cents")),
    "£": (("pound", "pounds"), ("penny", "pence")),
    "¥": (("yen", "yen"), ("sen", "sen")),
}
SIGNS = {
    "&": "and", "%": "percent", "+": "plus", "=": "equals", "@": "at", "×": "times", "§": "section",
    "÷": "divided by", "±": "plus or minus", "$": "dollars", "€": "euros", "£": "pounds",
}  # fmt: skip
# Capitals that are read as letters, though a word or a name is spelt the same.
INITIALISMS = frozenset({"US", "IT", "WHO", "AI", "ID", "LA", "UN", "EU", "AM", "OS", "IP", "AD"})
