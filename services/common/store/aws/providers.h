/* The places that credentials come from. Each function fills empty credentials. */
#pragma once

#include "common/store/aws/credentials.h"

enum { MOST_CREDENTIALS_BYTES = 1 << 16 };

typedef struct {
    const AwsConfig *config;
    HttpClient *http;
    Error *error;
} Asker;

/* Without the white space around it. It is read for each use, because Kubernetes rotates it. */
char *read_token_file(const char *path, Error *error);

/* roles.c: STS. All but the ARN may be NULL. */
typedef struct {
    const char *arn, *session_name, *external_id, *duration_seconds;
} Role;

bool assume_role(Asker asker, Role role, const Credentials *source, Credentials *credentials);
bool assume_role_with_web_identity(Asker asker, Role role, const char *token_file, Credentials *credentials);

/* process.c: runs a command to its end, unless it takes too long or the client is cancelled. */
bool run_process(Asker asker, const char *command, GString *output);

/* local.c: what runs on or beside this machine, and answers in JSON. */
bool ask_process(Asker asker, const char *command, Credentials *credentials);
bool ask_container(Asker asker, Credentials *credentials);
bool ask_instance(Asker asker, Credentials *credentials);

bool container_is_set_up(void);
bool instance_role_is_on(void);

/* Where the container's variables lead. NULL if a token must not be sent there. It only reads the variables. */
char *container_url(Error *error);
