"""Every address of the site."""

from django.contrib.auth.views import LogoutView
from django.urls import include, path

from submissions.accounts import first, invitations, links, people, sign_in, sign_on, tokens
from submissions.api import routes
from submissions.builds import build_all, previews
from submissions.builds import views as builds
from submissions.datasets.views import dataset_page
from submissions.files import check, ticked
from submissions.files import views as files
from submissions.kinds.packages import kind_names
from submissions.reviews import released, send_all
from submissions.reviews import views as reviews
from submissions.studies import dashboard, members, pools, trail
from submissions.studies import views as studies
from submissions.upkeep import health

handler500 = health.server_error
urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("sign-in/", sign_in.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<str:token>/", first.first_account, name="first-account"),
    path("sign-on/", sign_on.start, name="sign-on"),
    path("sign-on/return/", sign_on.come_back, name="oidc_authentication_callback"),
    path("invitations/<str:token>/", invitations.invitation_page, name="invitation"),
    path("password/", sign_in.ChangePassword.as_view(), name="change-password"),
    path("password/forgot/", sign_in.ForgotPassword.as_view(), name="forgot-password"),
    path("password/<uidb64>/<token>/", sign_in.ResetPassword.as_view(), name="password_reset_confirm"),
    path("account/", tokens.account_page, name="account"),
    path("people/", people.people_page, name="people"),
    path("people/unlink/", links.undo_link, name="undo-link"),
    path("people/audit/", trail.accounts_trail, name="accounts-trail"),
    path("health/", health.health, name="health"),
    path("api/v1/", routes.urls),
    path("released/", released.released_page, name="released"),
    path("", include("submissions.notifications.urls")),
    path("check/", check.check_page, name="check"),
    path("pools/new/", pools.new_pool, name="new-pool"),
    path("studies/new/", studies.new_study, name="new-study"),
    path("studies/<int:study>/", studies.study_page, name="study"),
    path("studies/<int:study>/details/", studies.details, name="study-details"),
    path("studies/<int:study>/upload/", files.upload, name="upload"),
    path("studies/<int:study>/upload/progress/", files.upload_progress, name="upload-progress"),
    path("studies/<int:study>/choose/", files.choose, name="choose-files"),
    path("studies/<int:study>/files/download/", ticked.download_files, name="download-files"),
    path("studies/<int:study>/files/remove/", ticked.remove_files, name="remove-files"),
    path("studies/<int:study>/files/correct/", ticked.correct_files, name="correct-files"),
    path("studies/<int:study>/build/", build_all.build_all, name="build-all"),
    path("studies/<int:study>/send/", send_all.send_all, name="send-all"),
    path("studies/<int:study>/members/", members.members_page, name="members"),
    path("studies/<int:study>/audit/", trail.study_trail, name="study-trail"),
    path("studies/<int:study>/released/", released.download, name="released-download"),
    path("files/<int:file>/", files.file_page, name="file"),
    path("files/<int:file>/data/", dataset_page, name="dataset"),
    path("files/<int:file>/download/", files.download, name="file-download"),
    path("files/<int:file>/pages/<int:page>.png", previews.file_picture, name="file-picture"),
    path("deliverables/<int:deliverable>/", builds.deliverable_page, name="deliverable"),
    path("deliverables/<int:deliverable>/build/", builds.start, name="start-build"),
    path("builds/<int:build>/", builds.build_page, name="build"),
    path("builds/<int:build>/cancel/", builds.cancel, name="cancel-build"),
    path("builds/<int:build>/retry/", builds.retry, name="retry-build"),
    path("builds/<int:build>/explain/", reviews.explain, name="explain"),
    path("builds/<int:build>/send/", reviews.send, name="send-for-review"),
    path("builds/<int:build>/review/", reviews.review_page, name="review"),
    path("builds/<int:build>/reject/", reviews.reject, name="reject-build"),
    path("builds/<int:build>/download/", builds.download_all, name="build-download"),
    path("outputs/<int:output>/", builds.download_output, name="output"),
    path("outputs/<int:output>/pages/", previews.preview, name="preview"),
    path("outputs/<int:output>/pages/<int:page>.png", previews.picture, name="picture"),
    path("", include("submissions.manual.urls")),
    path("", include("submissions.viewer.urls")),
    path("", include("submissions.changes.urls")),
    path("", include("submissions.comments.urls")),
    *(path(f"{name}/", include(f"{name}.urls")) for name in kind_names()),
]
