"""emgrig train"""

from emgrig_tools.cli.groups import commands_of_apps, group_of

command = group_of(
    commands_of_apps("train"), "Train a model for an application, and write it as a model file."
)
