"""Other packages' admin pages, in the site's look."""

from django.contrib import admin
from django.contrib.auth import admin as auth
from django.contrib.auth.models import Group, User
from django_celery_beat import admin as beat_pages  # noqa: F401  It must register before we undo it.
from django_celery_beat import models as beat
from unfold import forms

from pages.theme import ModelAdmin

# The scheduler's own pages would let a user send any task with any arguments.
admin.site.unregister(
    [
        beat.ClockedSchedule,
        beat.CrontabSchedule,
        beat.IntervalSchedule,
        beat.PeriodicTask,
        beat.SolarSchedule,
        Group,
        User,
    ]
)


@admin.register(User)
class UserAdmin(auth.UserAdmin[User], ModelAdmin):
    form = forms.UserChangeForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm


@admin.register(Group)
class GroupAdmin(auth.GroupAdmin, ModelAdmin):
    pass
