from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from operations import health

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("health/", health.view, name="health"),
    path("", include("access.views")),
    path("admin/", admin.site.urls),
]
