"""`cellrun node`: a Ray head or worker node that makes no outside calls and demands a token."""

import contextlib
import ipaddress
import os
import secrets
from argparse import Namespace
from typing import Annotated

from pydantic import AfterValidator, Field

from cellmodels import InputError
from cellmodels.core import Name, Schema, Whole, parse
from runner.cluster import addresses
from runner.cluster.connect import reach, use_token
from runner.cluster.discovery import VARIABLE
from runner.cluster.node import run_node
from runner.commands.arguments import require_free_port, split
from runner.config.cluster import Address
from runner.system.terminal import say, warn


class _Options(Schema):
    token_file: Name
    address: Address | None = None
    ip: Annotated[str, AfterValidator(lambda text: str(ipaddress.IPv4Address(text)))] | None = None
    port: Annotated[Whole, Field(le=65535)] = 6379
    cores: Whole | None = None


def main(given: Namespace) -> int:
    options = parse(_Options, split(given)[1])
    if options.ip and not addresses.is_own(options.ip):
        raise InputError(f"ip={options.ip} is not an address of this machine")
    if (named := os.environ.get(VARIABLE)) and named != options.address:
        warn(f"{VARIABLE}={named} is not used; a node joins the cluster that address=HOST:PORT names")
    if options.address:
        own_ip, _ = reach(options.address, options.token_file, warn)
        ip = options.ip or own_ip
    else:
        ip = options.ip or addresses.LOOPBACK
        _prepare_head(ip, options)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            run_node(
                ip=ip,
                head=options.address,
                port=options.port,
                cores=options.cores,
                on_ready=lambda head: say(
                    f"The node is up; the cluster's address is {head} (Ctrl-C stops it)"
                ),
            )
    except RuntimeError as error:
        warn(error, "error")
        return 3
    return 0


def _prepare_head(ip: str, options: _Options) -> None:
    require_free_port(ip, options.port)
    with contextlib.suppress(FileExistsError):
        with open(os.open(options.token_file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(secrets.token_hex(32))
        say(f"Wrote a new token to {options.token_file}; copy it to the other machines")
    if not use_token(options.token_file):
        raise InputError(f"{options.token_file}: the token is empty")
