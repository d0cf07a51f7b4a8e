"""The contributions to the budget, one to a module. A module has one evaluation for each way of charging it.

`certification/rules` says which evaluation each set of rules takes.
"""
