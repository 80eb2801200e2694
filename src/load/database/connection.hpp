// libpq with exceptions. Every failure is a DatabaseError in the server's words.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <libpq-fe.h>

namespace phen::load {

enum class PasswordPrompt { if_needed, never, always };

// What is empty is left to libpq, which reads the PG* variables.
struct Login {
    std::string host;
    std::string port;
    std::string user;
    std::string database; // or a connection string
    PasswordPrompt prompt = PasswordPrompt::if_needed;
    bool is_impatient = false; // gives up on a server that does not answer, so as to try again
};

class Result {
public:
    explicit Result(PGresult* result) : result_(result, PQclear) {}

    int rows() const { return PQntuples(get()); }
    std::string text(int row, int column) const { return PQgetvalue(get(), row, column); }
    std::int64_t integer(int row, int column) const { return std::stoll(text(row, column)); }
    std::int64_t rows_changed() const { return std::stoll(PQcmdTuples(get())); }
    PGresult* get() const { return result_.get(); }

private:
    std::unique_ptr<PGresult, decltype(&PQclear)> result_;
};

// Asks the server to cancel the statement under way. A signal handler may call it.
void cancel_statement();

// Notices go to standard error. An interrupt cancels the statement under way and ends the program.
class Connection {
public:
    explicit Connection(const Login& login);

    // With the same password.
    void reconnect();

    Result execute(const std::string& sql, const std::vector<std::string>& parameters = {});

    void put_copy_data(std::string_view data);
    void end_copy();

    // Abandons any COPY and transaction, as far as the connection still allows.
    void roll_back() noexcept;

    bool is_open() const { return PQstatus(connection_.get()) == CONNECTION_OK; }
    bool stores_utf8() const;
    std::string identifier(const std::string& name) const;

private:
    void connect(const Login& login, const char* password);
    Result checked(Result result);
    [[noreturn]] void fail() const;

    std::unique_ptr<PGconn, decltype(&PQfinish)> connection_{nullptr, PQfinish};
};

} // namespace phen::load
