"""emgrig evaluate"""

from emgrig_tools.cli.groups import commands_of_apps, group_of

command = group_of(
    commands_of_apps("evaluate"), "Score an application's compiled firmware on labelled recordings."
)
