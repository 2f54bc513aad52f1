"""A 100-member ensemble of the sample, accounts included, against one run of it."""

from measure import bilan, show


def run(folder):
    bilan("init", folder, "--sample")
    once = bilan("run", folder / "bilan.yaml", "--force", runs=3)[0]
    members = bilan("uncertainty", folder / "bilan.yaml", runs=2)[0]
    show("one run", once, "s")
    show("100 members", members, "s")
    show("the ensemble against one run", members / once, "x", at_most=15)
