from django.contrib import admin
from django.contrib.auth.models import Group
from knox.models import AuthToken

from fbms.members.admin.firms import CrowdAdmin, FirmAdmin
from fbms.members.admin.users import UserAdmin
from fbms.members.models import Crowd, Firm, User

# A role is the only grant, and tokens have a page of their own.
admin.site.unregister([Group, AuthToken])
admin.site.register(Firm, FirmAdmin)
admin.site.register(Crowd, CrowdAdmin)
admin.site.register(User, UserAdmin)
