{{/* What every pod's spec has. Takes (list ROOT VALUES), with the `query`, `preprocessor` or `shards` values. */}}
{{- define "ultra.pod" -}}
{{- $root := first . }}{{ $values := last . -}}
automountServiceAccountToken: false
{{- /* Service links are variables such as ULTRA_PORTO_PORT, and the programs read ULTRA_* as flags. */}}
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile:
    type: RuntimeDefault
{{- with $root.Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ include "ultra.text" . | quote }}
  {{- end }}
{{- end }}
{{- with $values.nodeSelector }}
nodeSelector: {{- include "ultra.texts" . | nindent 2 }}
{{- end }}
{{- with $values.tolerations }}
tolerations:
  {{- range . }}
  {{- $value := include "ultra.texts" (pick . "value") | fromYaml }}
  - {{ merge $value (omit . "value") | toJson }}
  {{- end }}
{{- end }}
{{- end }}

{{/* What every container has. */}}
{{- define "ultra.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (include "ultra.text" .Values.image.tag | default .Chart.AppVersion) | quote }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}

{{/* The environment of a container that uses the store. Takes (list ROOT VALUES SECRET FEED_SECRET). */}}
{{- define "ultra.environment" -}}
{{- $root := first . }}{{ $env := (index . 1).env | default dict -}}
envFrom:
  - configMapRef:
      name: {{ $root.Release.Name }}-store
  {{- with index . 2 }}
  - secretRef:
      name: {{ include "ultra.text" . | quote }}
  {{- end }}
  {{- with index . 3 }}
  {{- /* A pod that lacks a key says which one, and ends. */}}
  - secretRef:
      name: {{ include "ultra.text" . | quote }}
      optional: true
  {{- end }}
env:
  {{- range $name, $value := merge (deepCopy $env) (dict "XDG_CACHE_HOME" "/var/cache/ultra") }}
  - name: {{ quote $name }}
    {{- /* Kubernetes reads $$ as $, and expands $(NAME). */}}
    value: {{ include "ultra.text" $value | replace "$" "$$" | quote }}
  {{- end }}
  {{- if not (hasKey $env "ULTRA_THREADS") }}
  - name: ULTRA_THREADS
    valueFrom:
      resourceFieldRef:
        resource: limits.cpu
  {{- end }}
{{- end }}

{{/* A pod's annotations. The checksum replaces it when CONFIG changes. Takes (list VALUES CONFIG). */}}
{{- define "ultra.podAnnotations" -}}
checksum/config: {{ sha256sum (last .) | quote }}
{{- with (first .).podAnnotations }}
{{ include "ultra.texts" . }}
{{- end }}
{{- end }}

{{/* Not the health service: a server that waits for its first snapshot is unready, but must live. */}}
{{- define "ultra.livenessProbe" -}}
livenessProbe:
  httpGet:
    path: /metrics
    port: metrics
  timeoutSeconds: 5
  failureThreshold: 6
{{- end }}

{{/* Ends the container of a pod that builds, and adds the pod's volumes. Takes (list ROOT VALUES). */}}
{{- define "ultra.builderVolumes" }}    resources: {{- toYaml ((last .).resources | default dict) | nindent 6 }}
    volumeMounts:
      - name: cache
        mountPath: /var/cache/ultra
      - name: regions
        mountPath: /etc/ultra
        readOnly: true
volumes:
  - name: cache
    emptyDir: {}
  - name: regions
    configMap:
      name: {{ (first .).Release.Name }}-regions
{{- end }}
