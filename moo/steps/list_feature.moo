// Lets players add the chat feature by name. JHCore keeps a registry of features, and ToastCore a warehouse.
if (`valid($feature.registry) ! E_PROPNF')
  $moomux.chat in $feature.registry:features() || $feature.registry:add_feature($moomux.chat);
  $moomux.chat in $feature.registry:features() || raise(E_INVARG, "the feature registry refused it");
elseif (`valid($feature.warehouse) ! E_PROPNF')
  move($moomux.chat, $feature.warehouse);
endif
