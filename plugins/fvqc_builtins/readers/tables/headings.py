"""The headings that have a meaning, matched whatever their case, accents, spacing and unit."""

import re
import unicodedata

from fvqc_builtins.readers.tables.cells import Cell, spelling

_ROWS = (
    "facility|facilities|(?:depot|warehouse|site|plant|worker|employee|agent|machine|team|crew"
    "|supplier|origin|source)s?|factory|factories|staff|person|from"
)
_COLUMNS = "(?:customer|client|job|task|shift|store|destination|target|product)s?|to"
_ID = "(?:id|name|no|nr|number|code|index)"

ROWS = re.compile(rf"(?:{_ROWS})(?:city|node)?{_ID}?")
COLUMNS = re.compile(rf"(?:{_COLUMNS})(?:city|node)?{_ID}?")
NAMES = re.compile(
    rf"(?:{_ROWS}|{_COLUMNS}|(?:town|place|location|node|stop|point|region|label|row)s?|city|cities"
    rf"){{1,2}}{_ID}?|{_ID}|names|unnamed0|#"
)
FIXED = re.compile(
    r"fixed|.*(?:(?:fixed|fix|opening|open|setup)(?:cost|charge)|(?:fixe?|vaste)kosten"
    r"|(?:cout|frai|cost[eoi]|custo)s?fi(?:x[eo]|jo|ss[oi])).*"
)
COST = re.compile(
    r".*(?:cost|distance|price).*|dist|time|hours|minutes|duration|km|miles|value|weight|length"
)
# "All" is what pandas calls the margins of a pivot table.
TOTAL = re.compile(r"(?:grand|row|column)?(?:totals?|sum)(?:costs?)?|summe|gesamt|all")
NOTES = re.compile(r"(?:note|comment|remark|description)s?|address")

X = re.compile(r"(?:coord|pos)?x(?:coord(?:inate)?|pos|km|m)?|easting")
Y = re.compile(r"(?:coord|pos)?y(?:coord(?:inate)?|pos|km|m)?|northing")
Z = re.compile(r"(?:coord|pos)?z(?:coord(?:inate)?|pos|km|m)?")
LATITUDE = re.compile(r"lat(?:itude)?(?:deg(?:rees)?)?")
LONGITUDE = re.compile(r"(?:lon|lng|long|longitude)(?:deg(?:rees)?)?")


def means(cell: Cell, *headings: re.Pattern[str]) -> bool:
    """Whether a cell is one of the headings.

    >>> means("Fixed_Costs (€)", FIXED), means("Opening", FIXED), means("Dépôt", NAMES)
    (True, False, True)
    """
    text = unicodedata.normalize("NFKD", spelling(cell)[:100].casefold())
    key = re.sub(r"\(.*?\)|\[.*?\]|[^\w#=]|_", "", text)
    return any(heading.fullmatch(key) for heading in headings)
