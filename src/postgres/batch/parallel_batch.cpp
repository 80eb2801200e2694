#include "postgres/batch/parallel_batch.hpp"
#include "postgres/batch/channel.hpp"
#include "postgres/catalogue/culprit.hpp"
#include "postgres/server/heap.hpp"

extern "C" {
#include "access/parallel.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

constexpr std::uint64_t job_key = 1;
constexpr std::uint64_t queues_key = 2;
constexpr std::size_t queue_bytes = std::size_t{256} * 1024;
constexpr std::uint32_t slices_for_each_process = 12;

struct SharedBatch {
    NameData stream;
    Fingerprint plan;
    Time from;
    Time after;
    Time until;
    Time now;
    std::int64_t most_rows;
    bool is_everyone_due;
    bool is_repair; // the first in the stream's queue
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

bool is_event(const Plan& plan, std::size_t input) {
    return plan.phenomena[input].kind() == Kind::event;
}

// Takes slices until there are none left.
bool read_slices(SharedBatch& job, const Plan& plan, const Scan& scan, Reader& reader) {
    for (std::uint32_t slice = 0; (slice = pg_atomic_fetch_add_u32(&job.next_slice, 1)) < job.slice_count;)
        for (const std::size_t input : inputs_of(scan))
            if (is_event(plan, input) &&
                !reader.read(input, job.start_of(slice), job.start_of(slice + 1) - 1)) {
                pg_atomic_write_u32(&job.is_abandoned, 1);
                return false;
            }
    return true;
}

enum class Direction : std::uint8_t { to_leader, to_worker };

shm_mq* queue_of(shm_toc* contents, int worker, Direction direction) {
    char* queues = static_cast<char*>(shm_toc_lookup(contents, queues_key, false));
    const std::size_t place = 2 * static_cast<std::size_t>(worker) + static_cast<std::size_t>(direction);
    return reinterpret_cast<shm_mq*>(queues + place * queue_bytes);
}

// The workers are numbered from 0, and the leader comes last.
std::int64_t process_for(const std::string& entity, std::int64_t processes) {
    const auto* bytes = reinterpret_cast<const unsigned char*>(entity.data());
    return hash_bytes(bytes, static_cast<int>(entity.size())) % processes;
}

Channel channel_to_leader(BatchContext& context, dsm_segment* segment, shm_toc* contents) {
    const auto attach = [&](Direction direction, void (*take_end)(shm_mq*, PGPROC*)) {
        return server([&] {
            shm_mq* queue = queue_of(contents, ParallelWorkerNumber, direction);
            take_end(queue, MyProc);
            return shm_mq_attach(queue, segment, nullptr);
        });
    };
    return {context.plan, context.dictionary, attach(Direction::to_worker, shm_mq_set_receiver),
            attach(Direction::to_leader, shm_mq_set_sender)};
}

Channel channel_to_worker(BatchContext& context, ParallelContext* parallel, int worker) {
    const auto attach = [&](Direction direction) {
        return server([&] {
            return shm_mq_attach(queue_of(parallel->toc, worker, direction), parallel->seg,
                                 parallel->worker[worker].bgwhandle);
        });
    };
    return {context.plan, context.dictionary, attach(Direction::to_leader), attach(Direction::to_worker)};
}

void do_share(Stream& stream, SharedBatch& job, dsm_segment* segment, shm_toc* contents) {
    const CompiledStream compiled = compile_for_run(stream);
    const CostTimer timer;
    BatchContext context(stream, compiled);
    Channel leader = channel_to_leader(context, segment, contents);
    // A parameter may have changed since the leader read it. Then the leader does without this worker.
    if (fingerprint_of(context.plan) != job.plan)
        return;

    RepairQueue repairs(stream);
    std::optional<RepairPass> pass;
    Scan scan = job.is_repair ? pass.emplace(stream, context.plan, repairs.front()).scan(context)
                              : scan_of_all_divisions(context.plan, job.from, job.until, job.now);
    scan.until = job.until;
    scan.now = job.now;
    scan.moves_clock = !job.is_repair;
    const KeepGoing keep_going = [&](std::int64_t rows) {
        return rows <= job.most_rows && heap_in_use() < heap_limit() / 2 &&
               pg_atomic_read_u32(&job.is_abandoned) == 0;
    };
    Reader reader(context, scan, job.after, keep_going);
    if (!read_slices(job, context.plan, scan, reader))
        return;

    // It is 0 if the leader wants all the facts.
    const std::int64_t processes = leader.receive_number().value_or(0);
    const Share own = [&](const std::string& entity) {
        return processes > 0 && process_for(entity, processes) == ParallelWorkerNumber;
    };
    leader.send_counts(reader.reading);
    leader.send_facts(reader.reading, std::not_fn(own));
    if (!leader.receive_facts(scan, reader.reading))
        return;
    Recognition recognition = pass ? Recognition(context, *pass) : Recognition(context, job.is_everyone_due);
    recognition.evaluate(reader.reading, job.until, own);
    timer.add_to(recognition.costs, stream);
    leader.send_rows(recognition.unwritten());
    leader.send_costs(recognition.costs);
}

void work(dsm_segment* segment, shm_toc* contents) {
    SharedBatch& job =
        *server([&] { return static_cast<SharedBatch*>(shm_toc_lookup(contents, job_key, false)); });
    const FixedSnapshot as_the_leader;
    Stream stream = open_stream(NameStr(job.stream), Access::read);
    naming_culprit(stream, [&] { do_share(stream, job, segment, contents); });
}

SharedBatch& start_workers(ParallelContext* parallel, const SharedBatch& job) {
    return *server([&] {
        const std::size_t all_queues = 2 * queue_bytes * static_cast<std::size_t>(parallel->nworkers);
        shm_toc_estimate_chunk(&parallel->estimator, sizeof job);
        shm_toc_estimate_chunk(&parallel->estimator, all_queues);
        shm_toc_estimate_keys(&parallel->estimator, 2);
        InitializeParallelDSM(parallel);

        auto* shared = new (shm_toc_allocate(parallel->toc, sizeof job)) SharedBatch(job);
        pg_atomic_init_u32(&shared->next_slice, 0);
        pg_atomic_init_u32(&shared->is_abandoned, 0);
        shm_toc_insert(parallel->toc, job_key, shared);
        shm_toc_insert(parallel->toc, queues_key, shm_toc_allocate(parallel->toc, all_queues));
        for (int worker = 0; worker < parallel->nworkers; ++worker) {
            shm_mq_set_receiver(
                shm_mq_create(queue_of(parallel->toc, worker, Direction::to_leader), queue_bytes), MyProc);
            shm_mq_set_sender(
                shm_mq_create(queue_of(parallel->toc, worker, Direction::to_worker), queue_bytes), MyProc);
        }
        LaunchParallelWorkers(parallel);
        return shared;
    });
}

// Without an index on time, every slice would cost a whole scan.
std::uint32_t count_slices(const CompiledStream& compiled, Time after, int processes) {
    const bool is_indexed = std::ranges::all_of(inputs_of(compiled.plan), [&](std::size_t input) {
        const InputView& view = compiled.view(input);
        return !is_event(compiled.plan, input) ||
               view.uses_index(view.starting_within(after, later_by(after, 1)));
    });
    return static_cast<std::uint32_t>(processes) * (is_indexed ? slices_for_each_process : 1);
}

SharedBatch describe(const BatchContext& context, const ParallelBatch& batch) {
    SharedBatch job{};
    namestrcpy(&job.stream, context.stream.name.c_str());
    job.plan = fingerprint_of(context.plan);
    job.from = batch.scan.from;
    job.after = batch.after;
    job.until = batch.scan.until;
    job.now = batch.scan.now;
    job.most_rows = batch.most_rows;
    job.is_everyone_due = batch.recognition != nullptr && batch.recognition->is_everyone_due;
    job.is_repair = batch.recognition != nullptr && batch.recognition->repair != nullptr;
    job.slice_count = count_slices(context.compiled, batch.after, batch.workers + 1);
    return job;
}

// The leader alone reads ticks and intervals, which no slice of time holds whole.
void read_as_leader(SharedBatch& job, const Plan& plan, const Scan& scan, Reader& reader) {
    bool is_whole = reader.read_ticks();
    for (const std::size_t input : inputs_of(scan))
        is_whole = is_whole && (is_event(plan, input) || reader.read(input, job.from, job.until));
    if (!is_whole || !read_slices(job, plan, scan, reader))
        pg_atomic_write_u32(&job.is_abandoned, 1);
}

// The leader takes over the entities of a worker that is not ready. Returns false if one that was ready
// failed.
bool evaluate_together(const ParallelBatch& batch, Reading& reading, std::span<Channel> workers,
                       const std::vector<bool>& is_ready) {
    const std::int64_t count = std::ssize(workers);
    for (std::int64_t worker = 0; worker < count; ++worker)
        if (is_ready[worker])
            workers[worker].send_facts(
                reading, [&](const std::string& entity) { return process_for(entity, count + 1) == worker; });
    batch.recognition->evaluate(reading, batch.scan.until, [&](const std::string& entity) {
        const std::int64_t process = process_for(entity, count + 1);
        return process == count || !is_ready[process];
    });
    for (std::int64_t worker = 0; worker < count; ++worker)
        if (is_ready[worker] && !(workers[worker].receive_rows(batch.recognition->unwritten()) &&
                                  workers[worker].receive_costs(batch.recognition->costs)))
            return false;
    return true;
}

} // namespace

std::optional<Reading> run_in_parallel(BatchContext& context, const ParallelBatch& batch,
                                       const KeepGoing& keep_going) {
    const SharedBatch job = describe(context, batch);
    ParallelContext* parallel = server([&] {
        CommandCounterIncrement();
        PushCopiedSnapshot(GetActiveSnapshot());
        UpdateActiveSnapshotCommandId();
        EnterParallelMode();
        return CreateParallelContext("$libdir/phen", "phen_parallel_worker", batch.workers);
    });
    const FixedSnapshot as_the_workers;
    SharedBatch& shared = start_workers(parallel, job);
    std::vector<Channel> workers;
    for (int worker = 0; worker < parallel->nworkers_launched; ++worker)
        workers.emplace_back(channel_to_worker(context, parallel, worker))
            .send_number(batch.recognition != nullptr ? parallel->nworkers_launched + 1 : 0);

    Reader reader(context, batch.scan, batch.after, keep_going);
    read_as_leader(shared, context.plan, batch.scan, reader);
    std::vector<bool> is_ready(workers.size());
    for (std::size_t worker = 0; worker < workers.size(); ++worker)
        is_ready[worker] = workers[worker].receive_facts(batch.scan, reader.reading);
    const bool is_whole = pg_atomic_read_u32(&shared.is_abandoned) == 0;
    const bool has_lost_rows = is_whole && batch.recognition != nullptr &&
                               !evaluate_together(batch, reader.reading, workers, is_ready);

    std::ranges::for_each(workers, &Channel::close);
    server([&] {
        // This raises the error of a worker that failed, and so left its share unfinished.
        WaitForParallelWorkersToFinish(parallel);
        DestroyParallelContext(parallel);
        ExitParallelMode();
        PopActiveSnapshot();
    });
    if (has_lost_rows)
        throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                       "a parallel worker left without its results");
    return is_whole ? std::optional(std::move(reader.reading)) : std::nullopt;
}

} // namespace phen

extern "C" PGDLLEXPORT void phen_parallel_worker(dsm_segment* segment, shm_toc* contents) {
    static std::pair<dsm_segment*, shm_toc*> arguments;
    arguments = {segment, contents};
    phen::enter_cpp(
        [](FunctionCallInfo) {
            phen::work(arguments.first, arguments.second);
            return Datum{0};
        },
        nullptr);
}
