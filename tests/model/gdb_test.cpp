// `verify --model gdb:`, with QEMU as the model.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <future>

#include "support/loopback.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

class GdbModel : public CorpusTest {
 protected:
  /// The first steps of one of Spike's logs.
  static Words spike_log(const std::string& name, const std::string& steps) {
    return {corpus_file("spike/" + name + ".log.zst"), "--core", "spike", "--steps", steps, "--elf",
            corpus_file("programs/" + name + ".elf")};
  }

  /// QEMU inherits the listening socket, so there is no race for the port.
  static nlohmann::json by_qemu(const Words& arguments, const std::string& cpu = "rv64,h=false") {
    const TemporaryFolder folder;
    const LoopbackPort port;
    port.listen();
    const std::string device =
        fmt::format("socket,id=gdb,fd={},server=on,wait=off,nodelay=on", port.socket.get());
    output_of(Words{"qemu-system-riscv64", "-M", "virt", "-cpu", cpu, "-bios", "none", "-S"} +
              Words{"-display", "none", "-monitor", "none", "-nic", "none", "-serial", "none"} +
              Words{"-chardev", device, "-gdb", "chardev:gdb", "-daemonize", "-pidfile",
                    folder.path("pid")});
    const pid_t qemu = std::stoi(contents_of(folder.path("pid")));
    const Result result =
        run_hartline(Words{"verify", "--json", "--model", "gdb:" + port.address()} + arguments);
    kill(qemu, SIGKILL);
    EXPECT_EQ(result.err, "");
    return nlohmann::json::parse(result.out);
  }

  static Result against(const LoopbackPort& port) {
    return run_hartline(Words{"verify", "--model", "gdb:" + port.address()} +
                        spike_log("jumps64", ":10"));
  }
};

TEST_F(GdbModel, QemuAgreesWithSpike) {
  for (const std::string name : {"jumps64", "floats64"}) {
    const nlohmann::json verdict = by_qemu(spike_log(name, ":10000"));
    EXPECT_EQ(gist_of(verdict), "pass") << name;
    EXPECT_GT(verdict["remote_steps"], 8'000);
  }
}

TEST_F(GdbModel, QemuAgreesOnAKernelsTrapsAndPaging) {
  // The first 344,000 steps only clear memory.
  const nlohmann::json verdict = by_qemu(spike_log("kernel64", "344000:354000"));
  EXPECT_EQ(gist_of(verdict), "pass");
  EXPECT_GT(verdict["interrupts"], 0);
  EXPECT_GT(verdict["remote_steps"], 5'000);
}

TEST_F(GdbModel, AWrongValueIsFound) {
  const TemporaryFolder folder;
  const std::string trace = folder.write(
      "a.rvvi", "VERSION 0 1\nRET 80000000 00500093 X 1 5\nRET 80000004 02108133 X 2 1a\n");
  const nlohmann::json verdict = by_qemu({trace, "--isa", "rv64im"});
  EXPECT_EQ(gist_of(verdict), "1 x2");
  EXPECT_EQ(verdict["mismatches"][0]["expected"], "0x19");
}

TEST_F(GdbModel, TheVerdictIsQemusOwn) {
  // The built-in model passes this log, but a hart without M traps at its first multiplication.
  const nlohmann::json verdict =
      by_qemu(spike_log("jumps64", ":20000") + Words{"--max-errors", "1"}, "rv64,m=false");
  EXPECT_EQ(verdict["mismatches"][0]["field"], "trap");
}

TEST_F(GdbModel, ARefusedConnectionIsAClearError) {
  const LoopbackPort port;
  const Result result = against(port);
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, testing::ContainsRegex(port.address() + ".*refused"));
}

TEST_F(GdbModel, ADroppedConnectionOrAStrangerIsAClearError) {
  for (const std::string answer : {"", "HTTP/1.1 400 Bad Request\r\n"}) {
    const LoopbackPort port;
    port.listen();
    auto client = std::async(std::launch::async, against, std::cref(port));
    {
      const FileDescriptor server(accept4(port.socket.get(), nullptr, nullptr, SOCK_CLOEXEC));
      std::array<char, 4096> request{};
      EXPECT_GT(recv(server.get(), request.data(), request.size(), 0), 0);
      send(server.get(), answer.data(), answer.size(), MSG_NOSIGNAL);
    }
    const Result result = client.get();
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err,
                testing::HasSubstr(answer.empty() ? "closed" : "not GDB's remote protocol"));
  }
}

}  // namespace
}  // namespace hartline::test
