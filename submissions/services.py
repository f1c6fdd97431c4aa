"""The settings by which S3 and Redis are reached: verified TLS, time limits and retries."""

import os
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

S3_ATTEMPTS = 5
VERIFIED = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
# A connection that a firewall has dropped in silence is noticed, and a command that times out is sent again.
REDIS_RETRIES = {"retry_on_timeout": True, "socket_keepalive": True, "health_check_interval": 10}


def s3_storages(bucket: str, endpoint: str | None) -> dict[str, Any]:
    """The store, and the same bucket for the health check, which must not wait long."""
    attempts = int(os.environ.get("AWS_MAX_ATTEMPTS", S3_ATTEMPTS))
    return {
        "default": _s3_storage(bucket, endpoint, attempts, connect_seconds=5, read_seconds=30),
        "probe": _s3_storage(bucket, endpoint, min(attempts, 2), connect_seconds=2, read_seconds=2),
    }


def _s3_storage(
    bucket: str, endpoint: str | None, attempts: int, connect_seconds: int, read_seconds: int
) -> dict[str, Any]:
    from boto3.s3.transfer import TransferConfig  # only the `team` extra installs these
    from botocore.config import Config

    retries = {"mode": "standard", "total_max_attempts": attempts}
    options = {
        "bucket_name": bucket,
        "endpoint_url": endpoint,
        "max_memory_size": 1 << 24,
        "client_config": Config(retries=retries, connect_timeout=connect_seconds, read_timeout=read_seconds),
        "transfer_config": TransferConfig(max_concurrency=4, num_download_attempts=attempts),
    }
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}


def with_verified_tls(broker_url: str) -> str:
    """Left to itself, kombu takes any certificate for `rediss://`. What the address itself says is kept."""
    address = urlsplit(broker_url)
    if address.scheme != "rediss":
        return broker_url
    return address._replace(query=urlencode(VERIFIED | dict(parse_qsl(address.query)))).geturl()
