from emgrig_tools.cli import train
from emgrig_tools.cli.groups import group_of

command = group_of(train, "Train a model for an application, and write it as a model file.")
