"""What the page sends to ``POST /do/<action>``, and what it gets back.

========  ===============  =============
Action    Request          Reply
========  ===============  =============
start     ``{}``           StartReply
load      LoadRequest      LoadReply
plan      State            PlanReply
item      ItemRequest      ItemReply
backtest  BacktestRequest  BacktestReply
download  DownloadRequest  Download
========  ===============  =============

All text is plain text in a shop's words, and figures that are text are ready to show. Rows are
counted from 0 in ``Table.rows``, blank ones included. Input that cannot be used is no HTTP error:
any action, ``download`` too, then answers with a ``Refusal``, so look at ``problems`` first. A key
that is missing from a request has its default, and an unknown key is ignored.
"""

from typing import Literal, NamedTuple, NotRequired, TypeAlias, TypedDict

Kind: TypeAlias = Literal["items", "sales", "suppliers", "events"]


class Table(TypedDict):
    """The item table, as typed."""

    columns: list[str]  # headers; one that is the name of a KnownColumn is shown by its label
    rows: list[list[str]]  # a short row ends in empty cells; blank rows are ignored


class FileRef(TypedDict):
    id: str  # from POST /files; the example's files have ids of their own, and need no upload
    name: str
    hints: dict[str, str]  # answers: Question.key -> Choice.value


class Settings(TypedDict, total=False):
    """Text is as typed, and "" is the default."""

    budget: str
    whole: bool  # order whole units
    careful: str  # a value of StartReply.careful
    day: str  # YYYY-MM-DD; this and the next two count only with sales
    days: str
    holidays: str  # a value of StartReply.holidays
    target: str  # a profit to reach, for a policy that asks for one
    parts: dict[str, str]  # PartKind.kind -> Part.name; a policy here overrides ``careful``
    rules: list[str]  # names of the parts of the kind "rule" that are ticked
    options: dict[str, str]  # Option.key -> text; those of parts not chosen are ignored


class State(TypedDict):
    table: Table
    files: dict[str, FileRef]  # under "sales", "suppliers" and "events"; each may be absent
    settings: Settings
    overrules: dict[str, str]  # Line.item -> units, as typed; "" and unknown items are ignored


class Problem(TypedDict):
    """Something to put right. Always show ``message``; the other keys say what to mark."""

    message: str
    row: NotRequired[int]
    column: NotRequired[int]  # index in Table.columns; only with ``row``
    setting: NotRequired[str]  # a key of Settings
    overrule: NotRequired[str]  # a key of State.overrules
    file: NotRequired[str]  # a key of State.files


class Refusal(TypedDict):
    problems: list[Problem]  # never empty here; [] in every other reply


class Choice(TypedDict):
    value: str
    label: str


class Fact(TypedDict):
    label: str
    text: str


# start


class KnownColumn(TypedDict):
    name: str  # the header in Table.columns
    label: str
    help: str
    numeric: bool


class Option(TypedDict):
    key: str
    label: str
    help: str
    default: str  # a placeholder
    choices: list[str]  # a menu if there are any, else a text box


class Part(TypedDict):
    name: str
    label: str
    summary: str
    options: list[Option]


class PartKind(TypedDict):
    kind: str  # policy, forecaster, market, tariff, optimizer, pooling, conjunction or rule
    label: str
    many: bool  # true for "rule": tick boxes, kept in Settings.rules; else a menu, "" by default
    parts: list[Part]


class StartReply(TypedDict):
    problems: list[Problem]
    example: State  # made up
    blank: State  # for typing: the usual columns and a few empty rows
    columns: list[KnownColumn]
    careful: list[Choice]  # boldest first; the first is the default
    holidays: list[Choice]
    parts: list[PartKind]


# load


class LoadRequest(TypedDict):
    """Pasted cells are uploaded like a file, under a name such as "pasted cells"."""

    file: FileRef  # to answer questions, send it again with the answers added to its hints
    kind: NotRequired[Kind | Literal[""]]  # the user's correction; else it is worked out
    table: NotRequired[Table]  # the user's own table so far; leave out the untouched example's


class Question(TypedDict):
    key: str
    label: str
    choices: list[Choice]
    value: str  # the choice to show first: the answer so far, or a guess. Send all back.


class LoadReply(TypedDict):
    """Never a bare Refusal unless the request itself is malformed.

    If ``ready``, put ``table`` (if any) in the state, and ``file`` (if any) in
    ``State.files[kind]``. If not, show the problems, the preview, the questions (there may be
    none) and a menu of kinds.
    """

    problems: list[Problem]
    ready: bool
    kind: Kind
    summary: str  # "Sales of 6 items, 2 Mar 2026 to 27 Mar 2026"
    preview: list[list[str]]  # the first rows as they stand in the file, headers included
    questions: list[Question]
    notes: list[str]  # what was skipped or supposed
    table: Table | None  # for items; for sales with no table so far, their items without prices
    file: FileRef | None  # for the other kinds
    terms: FileRef | None  # another sheet of an item workbook, with suppliers' terms: load it next


# plan


class Line(TypedDict):
    row: int
    item: str
    quantity: float
    quantity_text: str  # "90"
    packs: str  # "9 packs of 10", or ""
    spend: str
    profit: str
    reason: str  # may be ""
    overruled: bool
    suggested: str  # if overruled, the quantity in the plan with no overrules; else ""


class Group(TypedDict):
    supplier: str  # "" for items with none
    lines: list[Line]
    spend: str  # with delivery
    note: str  # "Includes 15.00 for delivery.", or ""


class PlanReply(TypedDict):
    """An overrule that cannot be kept gives a Refusal whose problem has ``overrule``."""

    problems: list[Problem]
    title: str  # "Order for Saturday 28 March 2026", or "Your order"
    day: str  # YYYY-MM-DD, or "" without sales
    groups: list[Group]  # [] if the table is blank, and then all text is ""
    headline: list[Fact]  # what it costs, what it should earn, a bad day; ``text`` is a figure
    summary: str  # a sentence or two under those
    expected_profit: float
    spend: float
    overruled: str  # "Your 2 changes cost about 12.40 ...", or ""
    notes: list[str]
    method: list[Fact]  # one click away: the goal, the status, other figures
    terms: list[Fact]  # and what the words mean
    command: str  # gives the same plan
    command_note: str  # which files it needs


# item


class ItemRequest(State):
    item: str  # Line.item


class DemandChart(TypedDict):
    x: list[float]  # units of demand, rising
    y: list[float]  # how possible each is, from 0 to 1
    order: float  # where to put the mark: the order plus the stock on hand
    text: str  # the chart in words


class SalesChart(TypedDict):
    dates: list[str]  # YYYY-MM-DD, the latest few weeks
    sold: list[float | None]  # None: closed or not recorded
    day: str  # the day ordered for, and its forecast (per day, if the order covers several)
    low: float
    likely: float
    high: float
    text: str


class ItemReply(TypedDict):
    problems: list[Problem]
    item: str
    reasons: list[str]  # sentences
    facts: list[Fact]
    demand: DemandChart
    sales: SalesChart | None


# backtest


class BacktestRequest(State):
    last: NotRequired[int]  # how many of the latest days to replay; 28 by default


class BacktestReply(TypedDict):
    problems: list[Problem]
    summary: str
    columns: list[str]  # a table with a row for each way of ordering, this one first
    rows: list[list[str]]
    notes: list[str]


# download


class DownloadRequest(State):
    # "suppliers" is a workbook with a sheet for each; "items" is the edited table, and
    # "command" a ZIP of every file that PlanReply.command names.
    what: Literal["order-csv", "order-xlsx", "suppliers", "report", "items", "command"]


class Download(NamedTuple):
    name: str
    media_type: str
    content: bytes
