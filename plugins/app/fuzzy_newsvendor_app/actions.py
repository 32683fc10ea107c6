"""The one way into the page's logic. ``protocol`` gives each action's request and reply."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import backtests, downloads, item, loading, order, start
from fuzzy_newsvendor_app.ordering.planning import planned
from fuzzy_newsvendor_app.ordering.request import Refused, Request, checked, malformed
from fuzzy_newsvendor_app.ordering.wording import plainly
from fuzzy_newsvendor_app.protocol import Download


def run(
    action: str,
    request: dict[str, Any],
    files: Mapping[str, Path],
    progress: Callable[[int, int], object],
) -> dict[str, Any] | Download:
    """Answer a request, which is not trusted. An id that ``files`` lacks raises its KeyError."""
    try:
        reply = _answer(action, checked(request, dict, "request"), files, progress)
    except Refused as refusal:
        return {"problems": refusal.problems}
    except (fn.InputError, fn.PluginError) as error:
        return {"problems": [{"message": plainly(error)}]}
    return reply if isinstance(reply, Download) else dict(reply)


def _answer(
    action: str,
    request: dict[str, Any],
    files: Mapping[str, Path],
    progress: Callable[[int, int], object],
) -> Mapping[str, Any] | Download:
    match action:
        case "start":
            return start.reply()
        case "load":
            return loading.reply(request, files)
        case "plan":
            asked = Request.of(request, files)
            return order.reply(planned(asked)) if asked.table.filled else order.empty()
        case "item":
            name = checked(request.get("item"), str, "item")
            return item.reply(planned(Request.of(request, files)), name)
        case "backtest":
            last = checked(request.get("last", 28), int, "last")
            return backtests.reply(Request.of(request, files), last, progress)
        case "download":
            what = checked(request.get("what"), str, "what")
            return downloads.reply(Request.of(request, files), what)
    raise malformed("action")
