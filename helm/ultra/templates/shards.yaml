{{/* One build of a region in shards, of which the last goes on to merge. Takes (list ROOT REGION SHARDS). */}}
{{- define "ultra.shardsJob" -}}
{{- $root := first . }}{{ $region := index . 1 }}{{ $count := int (last .) }}
{{- $values := $root.Values.shards -}}
completionMode: Indexed
completions: {{ $count }}
parallelism: {{ $count }}
backoffLimit: {{ mul 2 $count }}
template:
  metadata:
    labels: {{- include "ultra.selector" (list $root "shard") | nindent 6 }}
    {{- with $values.podAnnotations }}
    annotations: {{- toYaml . | nindent 6 }}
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
        {{- include "ultra.environment" (list $root $values $root.Values.store.secret) | nindent 8 }}
          - name: SHARD
            valueFrom:
              fieldRef:
                fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
        {{- include "ultra.builderVolumes" (list $root $values) | nindent 4 }}
{{- end }}

{{- range $region, $settings := .Values.regions }}
{{- if $settings.shards }}
{{- $name := printf "%s-%s-shards" $.Release.Name $region }}
{{- if gt (len $name) 48 }}
  {{- fail (printf "regions.%s: %s is too long to name a Job and its pods (48 characters): rename the release or the region" $region $name) }}
{{- end }}
{{- $job := include "ultra.shardsJob" (list $ $region $settings.shards) }}
---
{{- /* A Job cannot be changed, so each revision has its own. */}}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}-{{ $.Release.Revision }}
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
  concurrencyPolicy: Forbid
  jobTemplate:
    spec: {{- $job | nindent 6 }}
{{- end }}
{{- end }}
