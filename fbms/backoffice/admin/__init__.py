"""The model pages. Django finds this module by its name."""

from django.contrib import admin
from django.contrib.auth.models import Group
from knox.models import AuthToken

from fbms.backoffice.admin.adjustments import AdjustmentAdmin
from fbms.backoffice.admin.chain_files import ChainFileAdmin
from fbms.backoffice.admin.connections import ConnectionAdmin
from fbms.backoffice.admin.firms import CrowdAdmin, FirmAdmin
from fbms.backoffice.admin.hours import HoursAdmin
from fbms.backoffice.admin.many_classes import ClassListAdmin
from fbms.backoffice.admin.records import EnteredAdmin, JournalAdmin, TradeAdmin
from fbms.backoffice.admin.series import SeriesAdmin
from fbms.backoffice.admin.users import UserAdmin
from fbms.connections.models import Connection
from fbms.listings.models import Adjustment, DayHours, OptionClass, Series, SeriesImport
from fbms.members.models import Crowd, Firm, User
from fbms.trading.models import JournalEntry, Order, Ticket, Trade

# A role is the only grant, and tokens have a page of their own.
admin.site.unregister([Group, AuthToken])
admin.site.register(Firm, FirmAdmin)
admin.site.register(Crowd, CrowdAdmin)
admin.site.register(User, UserAdmin)
admin.site.register(Connection, ConnectionAdmin)
admin.site.register(OptionClass, ClassListAdmin)
admin.site.register(Series, SeriesAdmin)
admin.site.register(SeriesImport, ChainFileAdmin)
admin.site.register(Adjustment, AdjustmentAdmin)
admin.site.register(DayHours, HoursAdmin)
admin.site.register(JournalEntry, JournalAdmin)
admin.site.register([Order, Ticket], EnteredAdmin)
admin.site.register(Trade, TradeAdmin)
