"""Several threads use the package at once. A process of their own keeps a hang or a crash from the suite."""

import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import alloc_opt
from tests.support.parks import ROOT, ride, two_rides

THREADS = 4


def in_a_process(check, folder):
    name = check.__name__
    program = f"import sys; from {__name__} import {name}; sys.setswitchinterval(1e-4); {name}(sys.argv[1])"
    done = subprocess.run(
        [sys.executable, "-c", program, folder], cwd=ROOT, capture_output=True, text=True, timeout=400
    )
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "finished\n")


def plan_and_report(index, folder):
    """The figures of a plan and of today's split, and the charts on the plan's page."""
    day = alloc_opt.Scenario(rides=[ride(seats=8 + index)], day=alloc_opt.Day(demand=[1.1, 0.8]), whole_seats=True)
    park = day if index % 3 == 2 else two_rides(1100 + 20 * index, whole_seats=True)
    plan = alloc_opt.solve(park, simulate=False)
    today = alloc_opt.evaluate(park, 0.5, arrivals=20_000)
    page = alloc_opt.write_report(plan, Path(folder, str(index))).read_text("utf-8")
    return plan.rides, today.rides, page[page.index("<svg") : page.rindex("</svg>")]


def threads_get_what_one_thread_gets(folder):
    with ThreadPoolExecutor(THREADS) as pool:  # first, so that the threads also race to import and to load kernels
        together = list(pool.map(plan_and_report, range(THREADS), [folder] * THREADS))
    assert gc.isenabled()
    assert together == [plan_and_report(index, folder) for index in range(THREADS)]
    print("finished")


def test_threads_that_solve_evaluate_and_report_get_what_one_thread_gets(tmp_path):
    in_a_process(threads_get_what_one_thread_gets, tmp_path)


def threads_leave_one_whole_set_of_files(folder):
    from alloc_opt.report.files.storage import replace_files

    def replace(writer):
        replace_files(Path(folder), dict.fromkeys("abcdef", bytes([writer])))

    with ThreadPoolExecutor(THREADS) as pool:
        for _ in range(50):
            list(pool.map(replace, range(THREADS)))
            contents = [path.read_bytes() for path in Path(folder).iterdir()]
            assert contents == contents[:1] * 6
    print("finished")


def test_threads_that_write_to_one_folder_leave_one_whole_set_of_files(tmp_path):
    in_a_process(threads_leave_one_whole_set_of_files, tmp_path)
