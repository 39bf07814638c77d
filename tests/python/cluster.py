"""A standalone Spark cluster on this machine: a master and workers as processes that know only 127.0.0.1."""

import base64
import os
import re
import secrets
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

HOST = "127.0.0.1"
# Short-lived JVMs start sooner without the optimising compiler.
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.net.preferIPv4Stack=true"
ENVIRONMENT = {
    "SPARK_HOME": str(Path(pyspark.__file__).parent),
    "SPARK_LOCAL_IP": HOST,
    "SPARK_LOCAL_HOSTNAME": HOST,
    "SPARK_PUBLIC_DNS": HOST,
    "PYSPARK_PYTHON": sys.executable,
}


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def kill(process):
    """It leads a session, which has its executors and their Python workers too."""
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(ProcessLookupError):
            if os.getsid(int(entry.name)) == process.pid:
                os.kill(int(entry.name), signal.SIGKILL)
    process.wait()


def session(master, home, jvm=QUICK_JVM, **more):
    os.environ.update(ENVIRONMENT)
    settings = {
        "spark.driver.host": HOST,
        "spark.driver.bindAddress": HOST,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.driver.extraJavaOptions": jvm,
        "spark.executor.extraJavaOptions": jvm,
        "spark.local.dir": str(home / "local"),
        "spark.sql.warehouse.dir": str(home / "warehouse"),
        "spark.sql.shuffle.partitions": "2",
        "spark.default.parallelism": "2",
        **more,
    }
    return SparkSession.builder.master(master).config(map=settings).getOrCreate()


class Cluster:
    def __init__(self, home):
        self.home = home
        self.processes = []
        self.workers = []

    def __enter__(self):
        try:
            log = self._start("master.Master")
            self.url = wait_for(lambda: re.search(r"spark://[\d.]+:\d+", log.read_text()), "the master")[0]
            self.start_worker()
            self.start_worker()
            wait_for(lambda: log.read_text().count("Registering worker") == 2, "the workers")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        for process in self.processes:
            if process.returncode is None:
                kill(process)

    def start_worker(self):
        folder = self.home / f"work-{len(self.processes)}"
        self._start("worker.Worker", "--cores", "1", "--memory", "2g", "--work-dir", str(folder), self.url)
        self.workers.append(self.processes[-1])

    def _start(self, program, *arguments):
        # Their pages have no switch. This filter refuses all who lack a key, which nobody is given.
        refuser = "org.apache.spark.ui.JWSFilter"
        key = base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()
        settings = [
            "ui.enabled=false",
            "master.rest.enabled=false",
            f"ui.filters={refuser}",
            f"{refuser}.param.secretKey={key}",
        ]
        options = " ".join([QUICK_JVM, *(f"-Dspark.{setting}" for setting in settings)])
        command = [Path(ENVIRONMENT["SPARK_HOME"], "bin/spark-class"), f"org.apache.spark.deploy.{program}"]
        command += ["--host", HOST, "--port", "0", "--webui-port", "0", *arguments]
        environment = {**os.environ, **ENVIRONMENT, "SPARK_DAEMON_JAVA_OPTS": options}
        log = self.home / f"process-{len(self.processes)}.log"
        with log.open("w") as out:
            process = subprocess.Popen(
                command, env=environment, stdout=out, stderr=out, start_new_session=True
            )
        self.processes.append(process)
        return log
