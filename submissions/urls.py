from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path

from submissions.accounts import first
from submissions.builds import previews
from submissions.builds import views as builds
from submissions.files import check
from submissions.files import views as files
from submissions.kinds import kind_names
from submissions.studies import dashboard, pools
from submissions.studies import views as studies

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<str:token>/", first.first_account, name="first-account"),
    path("check/", check.check_page, name="check"),
    path("pools/new/", pools.new_pool, name="new-pool"),
    path("studies/new/", studies.new_study, name="new-study"),
    path("studies/<int:study>/", studies.study_page, name="study"),
    path("studies/<int:study>/details/", studies.details, name="study-details"),
    path("studies/<int:study>/upload/", files.upload, name="upload"),
    path("files/<int:file>/", files.file_page, name="file"),
    path("files/<int:file>/download/", files.download, name="file-download"),
    path("files/<int:file>/pages/<int:page>.png", previews.file_picture, name="file-picture"),
    path("deliverables/<int:deliverable>/", builds.deliverable_page, name="deliverable"),
    path("deliverables/<int:deliverable>/build/", builds.start, name="start-build"),
    path("builds/<int:build>/", builds.build_page, name="build"),
    path("builds/<int:build>/cancel/", builds.cancel, name="cancel-build"),
    path("builds/<int:build>/retry/", builds.retry, name="retry-build"),
    path("builds/<int:build>/download/", builds.download_all, name="build-download"),
    path("outputs/<int:output>/", builds.download_output, name="output"),
    path("outputs/<int:output>/pages/", previews.preview, name="preview"),
    path("outputs/<int:output>/pages/<int:page>.png", previews.picture, name="picture"),
    *(path(f"{name}/", include(f"{name}.urls")) for name in kind_names()),
]
