/* ultra.v1.AdminService. proto/ultra/v1/admin.proto describes its methods. */
#pragma once

#include <stdatomic.h>

#include "common/rpc/server.h"
#include "preprocessor/service/config.h"
#include "preprocessor/service/jobs.h"

/* A stream holds a worker, so some are left over: a rollback never waits for those who watch. */
enum { MAX_WATCHERS = 8, ADMIN_WORKERS = MAX_WATCHERS + 4 };

/* The methods' context. */
typedef struct {
    const Config *config;
    Jobs *jobs;
    atomic_int watchers;
} Admin;

extern const RpcMethod admin_methods[];
