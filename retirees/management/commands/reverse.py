from retirees import approval
from retirees.management.commands import reject


class Command(reject.Command):
    help = "Reverse an approved review, by counter-entries on the pensions' ledgers."
    decide = staticmethod(approval.reverse)
