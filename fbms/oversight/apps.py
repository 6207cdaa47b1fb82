from django.apps import AppConfig
from django.contrib.auth import signals


class OversightConfig(AppConfig):
    name = "fbms.oversight"

    def ready(self) -> None:
        from fbms.trail import sign_ins

        signals.user_logged_in.connect(sign_ins.signed_in)
        signals.user_logged_out.connect(sign_ins.signed_out)
        signals.user_login_failed.connect(sign_ins.failed)
