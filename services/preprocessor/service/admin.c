#include "preprocessor/service/admin.h"

#include "common/store/listing.h"

static bool find_region(RpcCall *call, const Admin *admin, const char *name, size_t *region)
{
    Error error;
    if (config_find(admin->config, name, region, &error))
        return true;
    rpc_fail_with(call, &error);
    return false;
}

/* It points into the job. */
static Ultra__V1__BuildStatus status_of(const Admin *admin, Job *job)
{
    Ultra__V1__BuildStatus status = ULTRA__V1__BUILD_STATUS__INIT;
    status.id = job->id;
    status.region = (char *)admin->config->regions[job->region].publisher.region;
    status.state = job->state;
    status.cause = (char *)cause_name(job->cause);
    status.phase = (char *)job->progress.phase;
    status.fraction = job->progress.fraction;
    status.seconds_left = job->progress.seconds_left;
    status.snapshot_id = job->snapshot.hex;
    if (job_has_ended(job)) {
        status.error = job->error.message;
        status.report_json = job->report;
    }
    return status;
}

static void start_build(RpcCall *call, const ProtobufCMessage *message, void *context)
{
    const Ultra__V1__StartBuildRequest *request = (const void *)message;
    const Admin *admin = context;
    g_auto(Job) job = {.cause = CAUSE_REQUEST, .force = request->force};
    if (!find_region(call, admin, request->region, &job.region))
        return;
    jobs_add(admin->jobs, &job);
    Ultra__V1__BuildStatus status = status_of(admin, &job);
    Ultra__V1__StartBuildResponse response = ULTRA__V1__START_BUILD_RESPONSE__INIT;
    response.build = &status;
    rpc_reply(call, &response.base);
}

static void stream_job(RpcCall *call, const Admin *admin, Job *job)
{
    for (uint32_t sent = 0; !job_has_ended(job) && !rpc_is_cancelled(call); sent = job->version) {
        if (jobs_are_closed(admin->jobs)) {
            rpc_fail(call, GRPC_STATUS_UNAVAILABLE, "the service is stopping");
            return;
        }
        if (!jobs_follow(admin->jobs, job)) {
            rpc_fail(call, GRPC_STATUS_NOT_FOUND, "build_id: the region has no recent build %u", job->id);
            return;
        }
        Ultra__V1__BuildStatus status = status_of(admin, job);
        Ultra__V1__WatchBuildResponse response = ULTRA__V1__WATCH_BUILD_RESPONSE__INIT;
        response.build = &status;
        if (job->version != sent && !rpc_reply(call, &response.base))
            return;
    }
}

static void watch_build(RpcCall *call, const ProtobufCMessage *message, void *context)
{
    const Ultra__V1__WatchBuildRequest *request = (const void *)message;
    Admin *admin = context;
    g_auto(Job) job = {.id = request->build_id};
    if (!find_region(call, admin, request->region, &job.region))
        return;
    if (++admin->watchers > MAX_WATCHERS)
        rpc_fail(call, GRPC_STATUS_RESOURCE_EXHAUSTED, "%d callers are watching builds already", MAX_WATCHERS);
    else
        stream_job(call, admin, &job);
    admin->watchers--;
}

static void list_snapshots(RpcCall *call, const ProtobufCMessage *message, void *context)
{
    const Ultra__V1__ListSnapshotsRequest *request = (const void *)message;
    const Admin *admin = context;
    size_t region;
    if (!find_region(call, admin, request->region, &region))
        return;
    const Publisher *publisher = &admin->config->regions[region].publisher;
    Error error;
    g_autoptr(SnapshotList) list = snapshot_list_read(publisher->store, publisher->region, &error);
    if (list)
        rpc_reply(call, &list->base);
    else
        rpc_fail_with(call, &error);
}

static bool find_publisher(RpcCall *call, const Admin *admin, const char *name, const char *channel,
                           Publisher *publisher)
{
    size_t region;
    if (!find_region(call, admin, name, &region))
        return false;
    *publisher = admin->config->regions[region].publisher;
    publisher->channel = *channel ? channel : "live";
    return true;
}

static void promote_snapshot(RpcCall *call, const ProtobufCMessage *message, void *admin)
{
    const Ultra__V1__PromoteRequest *request = (const void *)message;
    Publisher publisher;
    if (!find_publisher(call, admin, request->region, request->channel, &publisher))
        return;
    publisher.force = request->force;
    SnapshotId id;
    Error error;
    Ultra__V1__PromoteResponse response = ULTRA__V1__PROMOTE_RESPONSE__INIT;
    response.snapshot_id = id.hex;
    if (promote(&publisher, request->snapshot, &id, &error))
        rpc_reply(call, &response.base);
    else if (error.status == ULTRA_OUT_OF_RANGE)
        rpc_fail(call, GRPC_STATUS_FAILED_PRECONDITION, "%s", error.message);
    else
        rpc_fail_with(call, &error);
}

static void roll_channel_back(RpcCall *call, const ProtobufCMessage *message, void *admin)
{
    const Ultra__V1__RollbackRequest *request = (const void *)message;
    Publisher publisher;
    if (!find_publisher(call, admin, request->region, request->channel, &publisher))
        return;
    SnapshotId id;
    Error error;
    Ultra__V1__RollbackResponse response = ULTRA__V1__ROLLBACK_RESPONSE__INIT;
    response.snapshot_id = id.hex;
    if (roll_back(&publisher, &id, &error))
        rpc_reply(call, &response.base);
    else
        rpc_fail_with(call, &error);
}

const RpcMethod admin_methods[] = {
    {"/ultra.v1.AdminService/StartBuild", &ultra__v1__start_build_request__descriptor, start_build, .streams = false},
    {"/ultra.v1.AdminService/WatchBuild", &ultra__v1__watch_build_request__descriptor, watch_build, .streams = true},
    {"/ultra.v1.AdminService/ListSnapshots", &ultra__v1__list_snapshots_request__descriptor, list_snapshots,
     .streams = false},
    {"/ultra.v1.AdminService/Promote", &ultra__v1__promote_request__descriptor, promote_snapshot, .streams = false},
    {"/ultra.v1.AdminService/Rollback", &ultra__v1__rollback_request__descriptor, roll_channel_back, .streams = false},
    {0},
};
