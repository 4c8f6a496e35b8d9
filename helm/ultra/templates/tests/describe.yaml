{{- /* `helm test`: each fleet must answer through its Service, with a snapshot of its region. */}}
{{- range include "ultra.fleets" . | fromJsonArray }}
{{- /* `helm template` prints this pod too, and of a pod's spec only the image can be changed. */}}
{{- $fixed := print (include "ultra.pod" (list $ .query)) (toJson .query.tls) $.Chart.Version }}
---
apiVersion: v1
kind: Pod
metadata:
  name: {{ .name }}-test-{{ include "ultra.suffix" $fixed }}
  labels: {{- include "ultra.labels" (list $ "test" .) | nindent 4 }}
  annotations:
    helm.sh/hook: test
spec:
  restartPolicy: Never
  {{- include "ultra.pod" (list $ .query) | nindent 2 }}
  containers:
    - name: describe
      {{- include "ultra.container" $ | nindent 6 }}
      command: [ultractl, describe]
      args:
        - --server={{ .name }}:50051
        - --region={{ .region }}
        {{- if .query.tls.secret }}
        - --tls-ca=/etc/ultra-tls/ca.crt
        {{- end }}
        {{- if .query.tls.requireClientCertificate }}
        - --tls-client-cert=/etc/ultra-tls/tls.crt
        - --tls-client-key=/etc/ultra-tls/tls.key
        {{- end }}
      resources:
        requests: {cpu: 10m, memory: 64Mi}
        limits: {cpu: 500m, memory: 128Mi}
      {{- with .query.tls.secret }}
      volumeMounts:
        - name: tls
          mountPath: /etc/ultra-tls
          readOnly: true
  volumes:
    - name: tls
      secret:
        secretName: {{ include "ultra.text" . | quote }}
      {{- end }}
{{- end }}
