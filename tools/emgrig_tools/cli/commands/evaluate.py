from emgrig_tools.cli import evaluate
from emgrig_tools.cli.groups import group_of

command = group_of(evaluate, "Score an application's compiled firmware on labelled recordings.")
