"""A module for each kind of model, with a `KIND`. A new module is found by itself."""
