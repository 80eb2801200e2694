#include <sched.h>

#include "postgres/heap.hpp"
#include "postgres/parallel_reader.hpp"
#include "postgres/reading_transfer.hpp"

extern "C" {
#include "access/parallel.h"
#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "nodes/makefuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "parser/parser.h"
#include "tcop/tcopprot.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

constexpr std::uint64_t job_key = 1;
constexpr std::uint64_t queues_key = 2;
constexpr std::size_t queue_bytes = std::size_t{1024} * 1024;

// Starting a worker and warming its index of areas is worth this many rows, at the default
// parallel_setup_cost.
constexpr double rows_for_each_unit_of_setup_cost = 250;
constexpr std::uint32_t slices_for_each_process = 8;

struct SharedRead {
    NameData stream;
    Fingerprint plan;
    Time from;
    Time after;
    Time until;
    Time now;
    std::int64_t most_rows;
    std::uint32_t slice_count;
    pg_atomic_uint32 next_slice;
    pg_atomic_uint32 is_abandoned;

    // The first slice also has the window's rows.
    Time start_of(std::uint32_t slice) const {
        if (slice == 0 || slice == slice_count)
            return slice == 0 ? from : later_by(until, 1);
        return later_by(after, 1 + length({after, until}) / slice_count * slice);
    }
};

Fingerprint fingerprint_of(const Plan& plan) {
    Fingerprint sum = 0;
    for (const Division& division : plan.divisions)
        for (const PlanNode& node : division.nodes)
            sum = sum * 31 + node.fingerprint;
    return sum;
}

bool is_event(const Program& program, std::size_t input) {
    return program.plan.phenomena[input].kind() == Kind::event;
}

// Takes slices until there are none left.
bool read_slices(SharedRead& job, Program& program, Reader& reader) {
    for (std::uint32_t slice = 0; (slice = pg_atomic_fetch_add_u32(&job.next_slice, 1)) < job.slice_count;)
        for (const std::size_t input : program.inputs())
            if (is_event(program, input) &&
                !reader.read(input, job.start_of(slice), job.start_of(slice + 1) - 1)) {
                pg_atomic_write_u32(&job.is_abandoned, 1);
                return false;
            }
    return true;
}

shm_mq* queue_of(shm_toc* contents, int worker) {
    char* queues = static_cast<char*>(shm_toc_lookup(contents, queues_key, false));
    return reinterpret_cast<shm_mq*>(queues + static_cast<std::size_t>(worker) * queue_bytes);
}

void help_to_read(dsm_segment* segment, shm_toc* contents) {
    SharedRead& job =
        *server([&] { return static_cast<SharedRead*>(shm_toc_lookup(contents, job_key, false)); });
    shm_mq_handle* queue = server([&] {
        shm_mq* own = queue_of(contents, ParallelWorkerNumber);
        shm_mq_set_sender(own, MyProc);
        return shm_mq_attach(own, segment, nullptr);
    });
    const FixedSnapshot as_the_leader;
    Stream stream = open_stream(NameStr(job.stream), Access::read);
    Program program(stream);
    Scan scan{{}, job.from, job.until, job.now, std::nullopt};
    for (const Division& division : program.plan.divisions)
        scan.divisions.push_back(&division);

    const KeepGoing keep_going = [&](std::int64_t rows) {
        return rows <= job.most_rows && heap_in_use() < heap_limit() / 2 &&
               pg_atomic_read_u32(&job.is_abandoned) == 0;
    };
    Reader reader(program, scan, job.after, keep_going);
    // A parameter may have changed since the leader read it. Then the leader does without this worker.
    if (fingerprint_of(program.plan) == job.plan && read_slices(job, program, reader))
        send_reading(queue, program, reader.reading);
    server([&] { shm_mq_detach(queue); });
}

bool is_safe_in_worker(const Expr* expression) {
    return server([&] {
        auto* query = static_cast<::Query*>(palloc0(sizeof(::Query)));
        query->type = T_Query;
        query->jointree = makeFromExpr(NIL, reinterpret_cast<Node*>(const_cast<Expr*>(expression)));
        return max_parallel_hazard(query) == PROPARALLEL_SAFE;
    });
}

// Rewriting brings in what lies under the view, and any row security policies.
bool is_safe_in_worker(const InputView& view) {
    const std::string sql = "SELECT * FROM " + view.name;
    return server([&] {
        auto* statement = linitial_node(RawStmt, raw_parser(sql.c_str(), RAW_PARSE_DEFAULT));
        List* queries = pg_analyze_and_rewrite_fixedparams(statement, sql.c_str(), nullptr, 0, nullptr);
        return max_parallel_hazard(static_cast<::Query*>(linitial(queries))) == PROPARALLEL_SAFE;
    });
}

int spare_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) - 1 : 0;
}

SharedRead& start_workers(ParallelContext* context, const SharedRead& job) {
    return *server([&] {
        const std::size_t all_queues = queue_bytes * static_cast<std::size_t>(context->nworkers);
        shm_toc_estimate_chunk(&context->estimator, sizeof job);
        shm_toc_estimate_chunk(&context->estimator, all_queues);
        shm_toc_estimate_keys(&context->estimator, 2);
        InitializeParallelDSM(context);

        auto* shared = new (shm_toc_allocate(context->toc, sizeof job)) SharedRead(job);
        pg_atomic_init_u32(&shared->next_slice, 0);
        pg_atomic_init_u32(&shared->is_abandoned, 0);
        shm_toc_insert(context->toc, job_key, shared);
        shm_toc_insert(context->toc, queues_key, shm_toc_allocate(context->toc, all_queues));
        for (int worker = 0; worker < context->nworkers; ++worker)
            shm_mq_set_receiver(shm_mq_create(queue_of(context->toc, worker), queue_bytes), MyProc);
        LaunchParallelWorkers(context);
        return shared;
    });
}

// Without an index on time, every slice would cost a whole scan.
std::uint32_t count_slices(const Program& program, Time after, int processes) {
    const bool is_indexed = std::ranges::all_of(program.inputs(), [&](std::size_t input) {
        const InputView& view = program.view(input);
        return !is_event(program, input) || view.uses_index(view.starting_within(after, later_by(after, 1)));
    });
    return static_cast<std::uint32_t>(processes) * (is_indexed ? slices_for_each_process : 1);
}

} // namespace

int useful_workers(const Program& program, double rows) {
    const double affordable = rows / std::max(1.0, parallel_setup_cost * rows_for_each_unit_of_setup_cost);
    // As in the server's own tests, a cost of zero asks for workers whatever the machine.
    const int allowed = parallel_setup_cost == 0 ? max_parallel_workers_per_gather
                                                 : std::min(max_parallel_workers_per_gather, spare_cores());
    const int workers = static_cast<int>(std::min<double>(affordable, allowed));
    if (workers <= 0 || IsInParallelMode())
        return 0;
    for (std::size_t input = 0; input < program.plan.phenomena.size(); ++input) {
        const Phenomenon& phenomenon = program.plan.phenomena[input];
        // Only a plain table is sure to give every process the same rows.
        const bool is_plain =
            !is_event(program, input) || OidIsValid(program.stream.stored(phenomenon).tracked_table);
        if (phenomenon.is_input() && !(is_plain && is_safe_in_worker(program.view(input))))
            return 0;
    }
    const auto is_safe = [](const CompiledExpression& sql) { return is_safe_in_worker(sql.tree()); };
    return std::ranges::all_of(program.resolver.all_expressions(), is_safe) ? workers : 0;
}

std::optional<Reading> read_input_in_parallel(Program& program, const Scan& scan, Time after, int workers,
                                              std::int64_t most_rows, const KeepGoing& keep_going) {
    SharedRead job{{},         fingerprint_of(program.plan),
                   scan.from,  after,
                   scan.until, scan.now,
                   most_rows,  count_slices(program, after, workers + 1),
                   {},         {}};
    namestrcpy(&job.stream, program.stream.name.c_str());
    ParallelContext* context = server([&] {
        CommandCounterIncrement();
        PushCopiedSnapshot(GetTransactionSnapshot());
        UpdateActiveSnapshotCommandId();
        EnterParallelMode();
        return CreateParallelContext("$libdir/phen", "phen_read_in_worker", workers);
    });
    const FixedSnapshot as_the_workers;
    SharedRead& shared = start_workers(context, job);

    Reader reader(program, scan, after, keep_going);
    bool is_whole = reader.read_ticks();
    for (const std::size_t input : program.inputs())
        is_whole = is_whole && (is_event(program, input) || reader.read(input, scan.from, scan.until));
    if (!is_whole || !read_slices(shared, program, reader))
        pg_atomic_write_u32(&shared.is_abandoned, 1);
    for (int worker = 0; worker < context->nworkers_launched; ++worker) {
        shm_mq_handle* queue = server([&] {
            return shm_mq_attach(queue_of(context->toc, worker), context->seg,
                                 context->worker[worker].bgwhandle);
        });
        receive_reading(queue, program, reader.reading);
    }
    // This raises the error of a worker that failed, and so left its reading unfinished.
    server([&] { WaitForParallelWorkersToFinish(context); });
    is_whole = pg_atomic_read_u32(&shared.is_abandoned) == 0;
    server([&] {
        DestroyParallelContext(context);
        ExitParallelMode();
        PopActiveSnapshot();
    });
    return is_whole ? std::optional(std::move(reader.reading)) : std::nullopt;
}

} // namespace phen

extern "C" PGDLLEXPORT void phen_read_in_worker(dsm_segment* segment, shm_toc* contents) {
    static std::pair<dsm_segment*, shm_toc*> arguments;
    arguments = {segment, contents};
    phen::enter_cpp(
        [](FunctionCallInfo) {
            phen::help_to_read(arguments.first, arguments.second);
            return Datum{0};
        },
        nullptr);
}
