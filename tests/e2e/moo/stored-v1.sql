-- A database of schema 1, from a visit to the demo. Never edit it: it is what users have stored.
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE blocks (
        screen INTEGER NOT NULL,
        block INTEGER NOT NULL,
        PRIMARY KEY (screen, block)
    ) WITHOUT ROWID;
INSERT INTO "blocks" VALUES(1,0);
INSERT INTO "blocks" VALUES(2,0);
INSERT INTO "blocks" VALUES(3,0);
INSERT INTO "blocks" VALUES(4,0);
CREATE TABLE lines (
        seq INTEGER PRIMARY KEY,
        screen INTEGER NOT NULL,
        time INTEGER NOT NULL,
        marks INTEGER NOT NULL,
        text TEXT NOT NULL,
        styles BLOB NOT NULL
    );
INSERT INTO "lines" VALUES(1,1,1797835013161,48,'Connected to 127.0.0.1:33607.',X'');
INSERT INTO "lines" VALUES(2,1,1797835013171,1,'  ~ - = [*] = - ~   Lantern Rock',X'000800010300080B010103000B11000103001420010000');
INSERT INTO "lines" VALUES(3,1,1797835013171,1,'        /#\         a practice MOO on your own machine',X'000B00010100');
INSERT INTO "lines" VALUES(4,1,1797835013171,1,' ~^~~^~/###\~^~~^~  You are Wren. Type help for a tour.',X'000700010600070C000101000C1200010600272B00010300');
INSERT INTO "lines" VALUES(5,1,1797835013171,1,'',X'');
INSERT INTO "lines" VALUES(6,1,1797835013171,1,'The Lamp Room',X'000D01010600');
INSERT INTO "lines" VALUES(7,1,1797835013171,1,'Glass all round, and the sea going dark below. A brass',X'');
INSERT INTO "lines" VALUES(8,1,1797835013171,1,'lamp hums beside a bell, a chart and a pot of tea.',X'0004000103001317000103001B20000103002E3100010300');
INSERT INTO "lines" VALUES(9,3,1797835013183,1,'Mabel: Lamp lit. Wick trimmed. Kettle on.',X'00050101AA00');
INSERT INTO "lines" VALUES(10,2,1797835013183,1,'Juniper: Who left a kraken in the cellar?',X'000701014700');
INSERT INTO "lines" VALUES(11,1,1797835013183,3,'Mabel says, "Wren! Come in out of the wind."',X'00050101AA00');
INSERT INTO "lines" VALUES(12,1,1797835013682,1,'Bo waves, a little oily from the lamp.',X'000201012500');
INSERT INTO "lines" VALUES(13,2,1797835014084,1,'Bo: It''s a generic kraken. I''m testing it.',X'000201012500');
INSERT INTO "lines" VALUES(14,4,1797835014188,16,'hello',X'');
INSERT INTO "lines" VALUES(15,1,1797835014245,16,'@edit lamp:rub',X'');
INSERT INTO "lines" VALUES(16,1,1797835014254,48,'Edit 1 is ready: lamp:rub (`moomux edit open 1`).',X'');
INSERT INTO "lines" VALUES(17,1,1797835014485,1,'Pip comes up the stairs, out of breath.',X'00030101D000');
INSERT INTO "lines" VALUES(18,4,1797835014892,35,'Glad you''re here! Try @edit lamp:rub, then save in your editor.',X'');
INSERT INTO "lines" VALUES(19,1,1797835014987,1,'Pip says, "Two hundred and twelve steps. Or thirteen."',X'00030101D000');
INSERT INTO "lines" VALUES(20,3,1797835015387,1,'Otto: Ferry passed, eastbound. Waved. No reply.',X'000401018900');
INSERT INTO "lines" VALUES(21,4,1797835015788,35,'Psst. The lamp takes requests: @edit lamp:rub',X'');
INSERT INTO "lines" VALUES(22,1,1797835016357,1,'Line 1:  syntax error',X'');
INSERT INTO "lines" VALUES(23,1,1797835016357,1,'1 error(s).',X'');
INSERT INTO "lines" VALUES(24,1,1797835016357,1,'Verb not programmed.',X'');
INSERT INTO "lines" VALUES(25,1,1797835016416,48,'Disconnected: moomux was stopped.',X'');
CREATE TABLE records (
        world INTEGER NOT NULL,
        kind TEXT NOT NULL,
        key TEXT NOT NULL,
        value TEXT NOT NULL,
        UNIQUE (world, kind, key)
    );
INSERT INTO "records" VALUES(0,'counter','screen','4');
INSERT INTO "records" VALUES(0,'counter','world','1');
INSERT INTO "records" VALUES(0,'world-id','demo','1');
INSERT INTO "records" VALUES(1,'standing','','{"name":"demo","address":"demo://","wanted":false,"failures":0,"retry_at":null,"reason":"moomux was stopped","warned_beyond_ascii":false}');
INSERT INTO "records" VALUES(1,'screen','1','{"id":1,"origin":"Main","info":{"world":"demo","screen":"main","title":"main","open":true,"unread":14,"alerts":1,"kind":"main","read":0,"last":25,"cleared":0}}');
INSERT INTO "records" VALUES(1,'offset','','0');
INSERT INTO "records" VALUES(1,'screen','2','{"id":2,"origin":{"Server":{"tag":"chat"}},"info":{"world":"demo","screen":"chat","title":"Harbour chat","open":false,"unread":0,"alerts":0,"kind":"server","read":13,"last":13,"cleared":0}}');
INSERT INTO "records" VALUES(1,'screen','3','{"id":3,"origin":{"Server":{"tag":"log"}},"info":{"world":"demo","screen":"log","title":"Ship''s log","open":false,"unread":2,"alerts":0,"kind":"server","read":0,"last":20,"cleared":0}}');
INSERT INTO "records" VALUES(1,'roster','','{"available":false,"ids_are_temporary":false,"fields":[],"icons":[],"icon_url":null,"menu":[],"you":null}');
INSERT INTO "records" VALUES(1,'people','','{"friends":{"entries":[{"person":{"id":"#101","name":"Bo"},"shared":true},{"person":{"id":null,"name":"Nobody"},"shared":false}],"unshared_removals":[]},"gagged":{"entries":[{"person":{"id":"#105","name":"Gull"},"shared":true}],"unshared_removals":[]}}');
INSERT INTO "records" VALUES(1,'screen','4','{"id":4,"origin":"Conversation","info":{"world":"demo","screen":"@Bo","title":"@Bo","open":true,"unread":2,"alerts":2,"kind":"conversation","read":0,"last":21,"cleared":0}}');
INSERT INTO "records" VALUES(1,'typed','00000000000000000015','"@edit lamp:rub"');
INSERT INTO "records" VALUES(0,'counter','edit','1');
INSERT INTO "records" VALUES(1,'edit','1','{"info":{"id":1,"world":"demo","name":"lamp:rub","reference":"#50:rub","type":"moo-code","path":"/home/wren/.local/state/moomux/drafts/1-lamp-rub.moo","state":"failed","message":"Verb not programmed.","diagnostics":[{"line":1,"message":"syntax error"}],"upload":null,"version":2},"origin":{"reference":"#50:rub","content_type":"moo-code","upload":null,"windows_1252":false},"versions":[{"version":1,"time":"2026-12-21T06:36:54.254Z","source":"server","lines":3},{"version":2,"time":"2026-12-21T06:36:56.282Z","source":"local","lines":1}]}');
INSERT INTO "records" VALUES(1,'edit-text','1/1','"\"Change the words and save. Then type: rub lamp\";\nplayer:tell(\"You rub the lamp. It purrs.\");\nplayer:tell(\"A small genie looks out and asks you to come back later.\");\n"');
INSERT INTO "records" VALUES(1,'edit-text','1/2','"return 1 +\n"');
CREATE TABLE sequence (reserved INTEGER NOT NULL);
INSERT INTO "sequence" VALUES(25);
COMMIT;
