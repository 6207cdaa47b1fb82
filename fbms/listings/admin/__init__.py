from django.contrib import admin

from fbms.listings.admin.chain_files import ChainFileAdmin
from fbms.listings.admin.classes import ClassAdmin
from fbms.listings.admin.hours import HoursAdmin
from fbms.listings.admin.series import SeriesAdmin
from fbms.listings.models import DayHours, OptionClass, Series, SeriesImport

admin.site.register(OptionClass, ClassAdmin)
admin.site.register(Series, SeriesAdmin)
admin.site.register(SeriesImport, ChainFileAdmin)
admin.site.register(DayHours, HoursAdmin)
