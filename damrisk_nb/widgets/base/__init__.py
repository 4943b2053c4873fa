"""What every page is built from. Not part of the public contract."""

from .buttons import Button, Download, Upload
from .callbacks import caught_warnings, guarded
from .chart import ChartView
from .control import Control, close_tree, script
from .editor import Editor
from .errand import Errand
from .fields import Check, Choice, Menu, NumberField, TextField
from .html import Markup, Tile, code_block, frame_html, join, markup, notice, table_html, tiles, warning_notices
from .layout import Columns, Disclosure, Html, Live, Results, Row, Section, Stack, Tabs, set_visible
from .page import messages, say
from .panel import Panel
from .picker import Picker
from .served import served_study
from .slider import Slider
from .stages import Stage, Stages
from .table import CellError, Column, Fixed, Table
from .task import Task

__all__ = [
    "Button", "CellError", "ChartView", "Check", "Choice", "Column", "Columns", "Control", "Disclosure", "Download",
    "Editor", "Errand", "Fixed", "Html", "Live", "Markup", "Menu", "NumberField", "Panel", "Picker",
    "Results", "Row", "Section", "Slider", "Stack", "Stage", "Stages", "Table", "Tabs", "Task", "TextField", "Tile",
    "Upload", "caught_warnings", "close_tree", "code_block", "frame_html", "guarded", "join", "markup", "messages",
    "notice", "say", "script", "served_study", "set_visible", "table_html", "tiles", "warning_notices",
]  # fmt: skip
