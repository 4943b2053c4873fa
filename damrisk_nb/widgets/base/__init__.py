"""What every page is built from. Not part of the public contract."""

from .browser_copy import BrowserCopy
from .buttons import Button, Download, Upload
from .callbacks import caught_warnings, guarded
from .chart import ChartView
from .columns import CellError, Column, Fixed
from .computation import Computation, computations_in
from .control import Control, close_tree, script
from .editor import Editor
from .fields import Check, Choice, Menu, NumberField, TextField
from .html import Markup, Tile, code_block, frame_html, join, markup, notice, table_html, tiles, warning_notices
from .layout import Columns, Disclosure, Html, Live, Results, Row, Section, Stack, Tabs, set_visible
from .page import messages, say
from .panel import Panel
from .picker import Picker
from .questions import answer, ask, question
from .served import served_study
from .slider import Slider
from .stages import Stage, Stages
from .table import Table
from .task import Task
from .waiting import about, waiting_in

__all__ = [
    "BrowserCopy", "Button", "CellError", "ChartView", "Check", "Choice", "Column", "Columns", "Computation", "Control",
    "Disclosure", "Download", "Editor", "Fixed", "Html", "Live", "Markup", "Menu", "NumberField", "Panel", "Picker",
    "Results", "Row", "Section", "Slider", "Stack", "Stage", "Stages", "Table", "Tabs", "Task", "TextField", "Tile",
    "Upload", "about", "answer", "ask", "caught_warnings", "close_tree", "code_block", "computations_in", "frame_html",
    "guarded", "join", "markup", "messages", "notice", "question", "say", "script", "served_study", "set_visible",
    "table_html", "tiles", "waiting_in", "warning_notices",
]  # fmt: skip
