# One region, named "default". An overlay adds the ConfigMaps ultra-store and ultra-regions, as ../example does.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - accounts.yaml
  - network-policy.yaml
  - preprocessor.yaml
  - query.yaml
  - scaling.yaml
  - services.yaml
