{{/* One build of a region in shards, of which the last goes on to merge. Takes (list ROOT REGION SHARDS). */}}
{{- define "ultra.shardsJob" -}}
{{- $root := first . }}{{ $region := index . 1 }}{{ $count := int (last .) }}
{{- $values := $root.Values.shards -}}
completionMode: Indexed
completions: {{ $count }}
parallelism: {{ $count }}
backoffLimit: {{ mul 2 $count }}
podFailurePolicy:
  rules:
    - action: Ignore
      onPodConditions:
        - {type: DisruptionTarget, status: "True"}
template:
  metadata:
    labels: {{- include "ultra.selector" (list $root "shard") | nindent 6 }}
    {{- with $values.podAnnotations }}
    annotations: {{- include "ultra.texts" . | nindent 6 }}
    {{- end }}
  spec:
    restartPolicy: Never
    serviceAccountName: {{ include "ultra.preprocessor" $root }}
    {{- include "ultra.pod" (list $root $values) | nindent 4 }}
    containers:
      - name: shard
        {{- include "ultra.container" $root | nindent 8 }}
        command: [ultra-preprocessor, shard]
        args:
          - --config=/etc/ultra/regions.json
          - --region={{ $region }}
          - --shard=$(SHARD)
          - --merge
          - --wait={{ int $values.waitSeconds }}
          - --gc
        {{- include "ultra.environment" (list $root $values $root.Values.store.secret ($root.Values.feeds).secret) | nindent 8 }}
          - name: SHARD
            valueFrom:
              fieldRef:
                fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
        {{- include "ultra.builderVolumes" (list $root $values) | nindent 4 }}
{{- end }}

{{/*
Each revision has its own Job. Under `helm template` all revisions are 1, so each spec, store and config of the region
has its own too. Takes (list ROOT REGION).
*/}}
{{- define "ultra.shardsJobName" -}}
{{- $root := first . }}{{ $region := last . }}
{{- $job := include "ultra.shardsJob" (list $root $region (get $root.Values.regions $region).shards) }}
{{- $config := get (include "ultra.regionsFile" $root | fromJson).regions $region }}
{{- $all := list $root.Release.Revision $job (include "ultra.storeVariables" $root) $config }}
{{- printf "%s-%s-shards-%s" $root.Release.Name $region (include "ultra.suffix" (toJson $all)) }}
{{- end }}

{{- range $region, $settings := .Values.regions }}
{{- if $settings.shards }}
{{- $name := printf "%s-%s-shards" $.Release.Name $region }}
{{- if gt (len $name) 48 }}
  {{- fail (printf "regions.%s: %s is too long to name a Job and its pods (48 characters): rename the release or the region" $region $name) }}
{{- end }}
{{- $job := include "ultra.shardsJob" (list $ $region $settings.shards) }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "ultra.shardsJobName" (list $ $region) }}
  labels: {{- include "ultra.labels" (list $ "shard") | nindent 4 }}
spec: {{- $job | nindent 2 }}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: {{ $name }}
  labels: {{- include "ultra.labels" (list $ "shard") | nindent 4 }}
spec:
  schedule: {{ quote $.Values.shards.schedule }}
  {{- with $.Values.shards.timeZone }}
  timeZone: {{ quote . }}
  {{- end }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec: {{- $job | nindent 6 }}
{{- end }}
{{- end }}
