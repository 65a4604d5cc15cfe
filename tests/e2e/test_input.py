"""Input as users have it."""

import json
import os
import random

from support import TestCase, case, case_text, diagnostics, hang_log, suspects


class Encodings(TestCase):
    def test_every_form_of_a_file_gives_the_same_report(self):
        for name in ("ue55_d3d12_lost_device_ok", "ue57_d3d12_xml_breadcrumbs", "ffx-dx12-header-two-queues", "rgd-json-page-fault"):
            text = case_text(name).replace("\r\n", "\n")
            wanted = self.analyze(text)
            forms = {f"{mark!r} {codec}": (mark + text).encode(codec) for mark in ("", "\ufeff") for codec in ("utf-8", "utf-16-le", "utf-16-be")}
            forms["crlf"] = text.replace("\n", "\r\n").encode()
            forms["cr"] = text.replace("\n", "\r").encode()
            forms["nul tail"] = text.encode() + bytes(300_000)
            for form, content in forms.items():
                with self.subTest(name=name, form=form):
                    self.assertEqual(self.analyze(content), wanted)

    def test_a_log_in_json_records_gives_the_same_report(self):
        records = {
            "docker": lambda line: {"log": line + "\r\n", "stream": "stdout", "time": "2025-03-04T10:15:30Z"},
            "horde": lambda line: {"time": "2025-03-04T10:15:30", "level": "Error", "message": line, "properties": {"a": [1]}},
            "journal": lambda line: {"_PID": "7", "MESSAGE": line, "_COMM": "Kettle"},
        }
        filler = "LogTemp: Display: a long log, whose records straddle the reads\n" * 3000
        for name in ("ue50_d3d12_oom_commandlist_close", "ue57_d3d12_dialog_access_denied", "doc_aftermath_decoded_destroyed_resource"):
            text = ("" if "dialog" in name else filler) + case_text(name).replace("\r\n", "\n")
            for style, record in records.items():
                with self.subTest(name=name, style=style):
                    wrapped = "\n".join(json.dumps(record(line)) for line in text.splitlines())
                    self.assertEqual(self.analyze(wrapped), self.analyze(text))

    def test_a_record_s_escapes(self):
        for name, wanted in {"Fog <é> 霧 🌫 \"a\\b\", {c}: [d]": None, "a\ud83c b": "a\ufffd b"}.items():
            records = "".join(json.dumps({"id": {"a": "}"}, "log": line}) + "\r\n" for line in hang_log(name).splitlines())
            self.assertEqual(suspects(self.analyze(records)), [wanted or name])
        damaged = "".join(json.dumps({"log": line}) + "\n" for line in hang_log("Fog").splitlines()).replace("Fog", r"F\og\u12")
        self.assertEqual(suspects(self.analyze(damaged)), [r"F\og\u12"])

    def test_what_is_no_plain_record_is_read_as_it_stands(self):
        start = '{"message":"LogManager: starting","thread":1}\n'
        for line in (
            '{"message":"submit failed","result":"VK_ERROR_DEVICE_LOST"}\n',
            '{"message":"submit failed","log":"VK_ERROR_DEVICE_LOST"}\n',
            '{"message":"submit failed: VK_ERROR_DEVICE_LOST, and the record is cu',
            '{"message":"' + "x " * 100_000 + 'submit failed: VK_ERROR_DEVICE_LOST"}\n',
            '{"properties":[[,"message":"submit failed: VK_ERROR_DEVICE_LOST"}\n',
            '{"message":"a"} submit failed: VK_ERROR_DEVICE_LOST {"message":"b"}\n',
            "submit failed: VK_ERROR_DEVICE_LOST\n",
        ):
            with self.subTest(line[:60]):
                self.assertEqual(self.assert_verdict(start + line, "device_lost")["verdict"]["evidence"][0]["line"], 2)

    def test_a_record_of_several_lines_says_that_it_moves_the_line_numbers(self):
        report = self.assert_verdict(json.dumps({"message": hang_log()}), "hang")
        self.assertEqual((suspects(report), diagnostics(report)), (["Lights"], ["encoding"]))

    def test_characters_beyond_the_basic_plane(self):
        self.assertEqual(suspects(self.analyze(hang_log("Fog \U0001f32b").encode("utf-16"))), ["Fog \U0001f32b"])

    def test_a_legacy_code_page_is_read_and_said_to_be_a_guess(self):
        report = self.analyze(hang_log("Éclairage €").encode("cp1252"))
        self.assertEqual((suspects(report), diagnostics(report)), (["Éclairage €"], ["encoding"]))
        self.assertEqual(self.analyze(hang_log("照明").encode("shift_jis"))["verdict"]["class"], "hang")

    def test_a_document_in_a_legacy_code_page_says_so_too(self):
        self.assertEqual(diagnostics(self.analyze(case_text("ue50_d3d12_xml_hung").replace("Laptop", "Ноутбук").encode("cp1251"))), ["encoding"])

    def test_text_from_a_web_page(self):
        self.assertEqual(self.analyze(case_text("amdgpu-fault-localised-date").replace(" ", "\u00a0"))["fault"]["address"], "0x80a7051b9000")
        self.assert_verdict("```json\n" + case_text("rgd-json-page-fault") + "```\n", "page_fault", "use_after_free")

    def test_saved_reports_are_never_taken_for_a_log(self):
        report = self.analyze(case_text("ue55_d3d12_lost_device_ok"))
        self.assertEqual(self.analyze(json.dumps([report], indent=2, sort_keys=True)), report)
        self.assertEqual(self.report("-", stdin=f"# Monday\n{json.dumps(report)}\n".encode(), code=2), report)

    def test_a_log_cut_in_a_block(self):
        text = case_text("ue53_d3d12_pagefault_transient_heap")
        report = self.assert_verdict(text[: text.index("VolumetricReconstruct [Act") + 26], "page_fault")
        self.assertEqual((suspects(report)[0], diagnostics(report)), ("CloudView (CS) 385x237", ["truncated"]))
        self.assertIsNone(self.analyze(text[: text.index("0x000000035e972000") + 13])["fault"]["address"])


class Paths(TestCase):
    def sources(self, *arguments):
        return [report["source"] for report in self.json("analyze", *arguments)["reports"]]

    def test_folders_and_wildcards(self):
        for name in ("logs/b.log", "logs/a.log", "logs/old/c.log", "logs/ログ Ж.log"):
            self.write(name, hang_log())
        self.write("logs/settings.ini", "[Section]\n")
        self.write("logs/shot.png", b"\x89PNG\r\n\x1a\n" + random.Random(1).randbytes(999))
        self.assertEqual(self.sources("logs"), ["logs/a.log", "logs/b.log", "logs/old/c.log", "logs/ログ Ж.log"])
        self.assertEqual(self.sources("logs/?.log", "l*/ログ ?.log"), ["logs/a.log", "logs/b.log", "logs/ログ Ж.log"])
        self.assertEqual(self.sources("**/c.*"), ["logs/old/c.log"])
        self.assertIn("2 skipped as unrelated", self.text("analyze", "logs"))

    def test_a_bad_input_costs_no_other(self):
        self.write("good.log", hang_log())
        self.write("noise.log", random.Random(2).randbytes(5000))
        self.write("crash.dmp", b"MDMP" + bytes(99))
        result = self.run_ok("analyze", "--format", "json", "--fail-on", "any", "gone.log", "noise.log", "good.log", "crash.dmp", "*.txt", code=2)
        output = json.loads(result.stdout)
        self.assertEqual([report["source"] for report in output["reports"]], ["good.log"])
        self.assertEqual([error["source"] for error in output["errors"]], ["gone.log", "noise.log", "crash.dmp", "*.txt"])
        for error, cause in zip(output["errors"], ("No such file|not found", "binary", "WinDbg", "no file matches")):
            self.assertRegex(error["message"], cause)
            self.assertIn(f"{error['source']}: {error['message']}", result.stderr.decode())

    def test_an_unknown_format_is_never_a_clean_run(self):
        for content in ("Dear diary,\n", ""):
            report = self.report(self.write("notes.txt", content))
            self.assertEqual(diagnostics(report), ["unknown_format"])
            for others in ([], ["notes.txt"]):
                text = self.text("analyze", "notes.txt", *others)
                self.assertIn("Unknown format", text)
                self.assertNotIn("No crash", text)

    def test_the_same_bytes_for_any_number_of_jobs(self):
        for i, path in enumerate(sorted(case("ue56_d3d12_clean").parent.glob("*.log")) * 3):
            self.write(f"logs/{i:03}.log", path.read_bytes())
        for arguments in (["analyze"], ["analyze", "--format", "json"], ["triage", "--format", "html"]):
            self.assertEqual(len({self.text(*arguments, "-j", jobs, "logs") for jobs in (1, 2, 7)}), 1)


class PosixPaths(TestCase):
    def test_link_loops_and_pipes_in_a_folder(self):
        self.write("logs/a.log", hang_log())
        os.symlink("..", self.folder / "logs/up")
        os.symlink("self.log", self.folder / "logs/self.log")
        os.mkfifo(self.folder / "logs/pipe.log")
        self.assertEqual(self.report("logs")["source"], "logs/a.log")
        self.assertEqual(self.report("**/*.log")["source"], "logs/a.log")

    def test_a_name_that_is_not_utf8(self):
        self.write(os.fsdecode(b"logs/caf\xe9.log"), hang_log())
        self.assertEqual(self.report("logs")["source"], "logs/café.log")
