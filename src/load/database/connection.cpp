#include "load/database/connection.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>

#include <fcntl.h>
#include <unistd.h>

namespace phen::load {
namespace {

std::atomic<PGcancel*> cancel_request = nullptr;

// Left alone, the server would finish a long statement, holding its locks, before it missed the client.
void cancel_and_end(int signal) {
    cancel_statement();
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

void prepare_cancel(PGconn* connection) {
    PQfreeCancel(cancel_request.exchange(PQgetCancel(connection)));
}

void cancel_on_interrupt() {
    for (const int signal : {SIGINT, SIGTERM})
        if (std::signal(signal, cancel_and_end) == SIG_IGN)
            std::signal(signal, SIG_IGN);
}

// Without a terminal, getpass would read standard input, which may be the data.
const char* ask_password() {
    const int terminal = open("/dev/tty", O_RDWR);
    if (terminal < 0)
        return nullptr;
    close(terminal);
    return getpass("Password: ");
}

} // namespace

void cancel_statement() {
    std::array<char, 256> error{};
    PQcancel(cancel_request, error.data(), error.size());
}

Connection::Connection(const Login& login) {
    connect(login, login.prompt == PasswordPrompt::always ? ask_password() : nullptr);
    if (!is_open() && login.prompt == PasswordPrompt::if_needed &&
        PQconnectionNeedsPassword(connection_.get()) != 0)
        if (const char* const password = ask_password())
            connect(login, password);
    if (!is_open())
        fail();
    prepare_cancel(connection_.get());
    cancel_on_interrupt();
}

void Connection::reconnect() {
    PQreset(connection_.get());
    if (!is_open())
        fail();
    prepare_cancel(connection_.get());
}

void Connection::connect(const Login& login, const char* password) {
    // A connection string overrides what comes before "dbname".
    const bool sets_timeout = login.is_impatient && std::getenv("PGCONNECT_TIMEOUT") == nullptr;
    const std::array<const char*, 10> keywords{
        "connect_timeout", "tcp_user_timeout",          "host", "port", "user", "password", "dbname",
        "client_encoding", "fallback_application_name", nullptr};
    const std::array<const char*, 10> values{sets_timeout ? "5" : "",
                                             login.is_impatient ? "60000" : "",
                                             login.host.c_str(),
                                             login.port.c_str(),
                                             login.user.c_str(),
                                             password,
                                             login.database.c_str(),
                                             "UTF8",
                                             "phen-load",
                                             nullptr};
    connection_.reset(PQconnectdbParams(keywords.data(), values.data(), 1));
}

Result Connection::execute(const std::string& sql, const std::vector<std::string>& parameters) {
    std::vector<const char*> values;
    values.reserve(parameters.size());
    for (const std::string& parameter : parameters)
        values.push_back(parameter.c_str());
    return checked(Result(values.empty()
                              ? PQexec(connection_.get(), sql.c_str())
                              : PQexecParams(connection_.get(), sql.c_str(), static_cast<int>(values.size()),
                                             nullptr, values.data(), nullptr, nullptr, 0)));
}

void Connection::put_copy_data(std::string_view data) {
    if (PQputCopyData(connection_.get(), data.data(), static_cast<int>(data.size())) != 1)
        fail();
}

void Connection::end_copy() {
    if (PQputCopyEnd(connection_.get(), nullptr) != 1)
        fail();
    checked(Result(PQgetResult(connection_.get())));
}

void Connection::roll_back() noexcept {
    // PQexec first fails a COPY that is under way.
    if (PQtransactionStatus(connection_.get()) != PQTRANS_IDLE)
        PQclear(PQexec(connection_.get(), "ROLLBACK"));
}

bool Connection::stores_utf8() const {
    const char* const encoding = PQparameterStatus(connection_.get(), "server_encoding");
    return encoding != nullptr && std::string_view(encoding) == "UTF8";
}

std::string Connection::identifier(const std::string& name) const {
    const std::unique_ptr<char, decltype(&PQfreemem)> quoted(
        PQescapeIdentifier(connection_.get(), name.data(), name.size()), PQfreemem);
    if (!quoted)
        fail();
    return quoted.get();
}

Result Connection::checked(Result result) {
    const ExecStatusType status = PQresultStatus(result.get());
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK || status == PGRES_COPY_IN)
        return result;
    const char* const primary = PQresultErrorField(result.get(), PG_DIAG_MESSAGE_PRIMARY);
    if (primary == nullptr)
        fail();
    std::string message = primary;
    for (const int field : {PG_DIAG_MESSAGE_DETAIL, PG_DIAG_MESSAGE_HINT})
        if (const char* const more = PQresultErrorField(result.get(), field))
            message.append("\n  ").append(more);
    const char* const sqlstate = PQresultErrorField(result.get(), PG_DIAG_SQLSTATE);
    throw DatabaseError(message, sqlstate != nullptr ? sqlstate : "");
}

void Connection::fail() const {
    throw DatabaseError(std::string(trimmed(PQerrorMessage(connection_.get()))));
}

} // namespace phen::load
