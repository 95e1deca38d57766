"""What a release offers, as lines of text. `python -m tests.released.interface` prints them, to record a release."""

import ast
import dataclasses
import inspect
import pkgutil
from importlib import import_module
from importlib.metadata import entry_points

import click
from pydantic import BaseModel

import resilience
from resilience.cli.main import commands
from resilience.plugin import registry


def parameters(item):
    """Each as its name, with `=` if it may be left out; `*` comes before those that go by name only."""
    try:
        own = [part for part in inspect.signature(item).parameters.values() if not part.kind.name.startswith("VAR")]
    except (TypeError, ValueError):
        return []
    return [("*" if p.kind == p.KEYWORD_ONLY else "") + p.name + ("" if p.default is p.empty else "=") for p in own]


def members(kind):
    own = {name for base in kind.__mro__ if base.__module__.startswith("resilience") for name in vars(base)}
    own |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    own |= set(kind.model_fields) if issubclass(kind, BaseModel) else set()
    return sorted(name for name in own if not name.startswith(("_", "model_")))


def modules():
    for package in ["resilience", *sorted(entry.value for entry in entry_points(group="resilience"))]:
        yield import_module(package)
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not found.name.endswith("__main__"):
                yield import_module(found.name)


def defined(module):
    body = ast.parse(inspect.getsource(module)).body
    names = [item.name for item in body if isinstance(item, ast.FunctionDef | ast.ClassDef)]
    for item in body:
        targets = item.targets if isinstance(item, ast.Assign) else [item.target] if hasattr(item, "annotation") else []
        names += [part.id for target in targets for part in ast.walk(target) if isinstance(part, ast.Name)]
    return sorted(name for name in {*names, *getattr(module, "__all__", ())} if not name.startswith("_"))


def lines():
    for module in modules():
        names = defined(module)
        yield f"names {module.__name__} {' '.join(names)}"
        public = hasattr(module, "__all__") or module.__package__ == "resilience"
        for name in names if public else ():
            item, path = getattr(module, name), f"{module.__name__}:{name}"
            if not str(getattr(item, "__module__", "")).startswith("resilience"):
                continue
            if inspect.isroutine(item) or (inspect.isclass(item) and not issubclass(item, BaseModel)):
                yield f"call {path} {' '.join(parameters(item))}"
            if inspect.isclass(item):
                yield f"members {path} {' '.join(members(item))}"
                for member in members(item):
                    if inspect.isfunction(method := getattr(item, member, None)) or inspect.ismethod(method):
                        yield f"call {path}.{member} {' '.join(parameters(method))}"
    for name in commands.list_commands(click.Context(commands)):
        flags = commands.get_command(click.Context(commands), name).params
        yield f"flags {name} {' '.join(word for flag in flags for word in (*flag.opts, *flag.secondary_opts))}"
    for kind in ("backends", "strategies", "readers", "writers", "analyses"):
        yield f"plugins {kind} {' '.join(plugin.name for plugin in getattr(registry(), kind))}"
    for analysis in registry().analyses:
        yield f"options {analysis.name} {' '.join(analysis.options.model_fields)}"


if __name__ == "__main__":
    print(f"# What Resilience {resilience.__version__} offers. Never edited: a later release gets a file of its own.")
    print("\n".join(line.strip() for line in lines()))
