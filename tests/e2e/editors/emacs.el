;;; emacs.el --- Drives the installed package  -*- lexical-binding: t -*-

(require 'ert)
(require 'moomux)

(defmacro eventually (condition)
  "Wait for CONDITION to hold in the selected window's buffer."
  `(let ((deadline (+ (float-time) 20)))
     (while (progn (set-buffer (window-buffer)) (not ,condition))
       (when (> (float-time) deadline)
         (error "Not %S in %s:\n%s" ',condition (buffer-name) (substring-no-properties (buffer-string))))
       (accept-process-output nil 0.02))))

(defun errors-shown ()
  (delq nil (mapcar (lambda (overlay) (overlay-get overlay 'after-string))
                    (overlays-in (point-min) (point-max)))))

(defun save-third-line (text)
  (goto-char (point-min))
  (forward-line 2)
  (delete-region (point) (line-end-position))
  (insert text)
  (goto-char (point-min))
  (save-buffer))

(defun save-badly-then-well (name)
  (eventually (and (string-match-p name (buffer-name)) (= (count-lines 1 (point-max)) 4)))
  (should (equal (list major-mode tab-width) '(moomux-code-mode 8)))
  (save-third-line "  oops é")
  (eventually (equal (errors-shown) '("  syntax error")))
  (next-error)
  (should (looking-at-p "oops"))
  (save-third-line "  return \"é\";")
  (eventually (null (errors-shown)))
  (moomux-edit-finish)
  (should-not (process-lines "moomux" "edit" "list" "--json")))

(defun talk ()
  (moomux-screen "moo")
  (eventually (string-match-p "Verb programmed" (buffer-string)))
  (insert "look \"é\"")
  (moomux-screen-send)
  (insert "half typed")
  (eventually (string-suffix-p "look \"é\"\nYou see a lamp.\n> half typed" (buffer-string)))
  (should (and (eobp) (< (window-start) (line-beginning-position 0))))
  (should (get-text-property (save-excursion (search-backward "lamp")) 'face))
  (should-error (delete-region 1 2) :type 'text-read-only)
  (eventually (zerop (plist-get (car (moomux-rpc-ask '(:screens (:world "moo")))) :unread)))
  (moomux-page "moo" "Bo" "hello there")
  (eventually (string-match-p "hello there" (buffer-string))))

(defun indent ()
  (let ((code "TRY\n  if (x) y = \"if\"; endif\n  for x in [1..2]\n    x;\n  endfor\nexcept (ANY)\n  x;\nendtry"))
    (with-temp-buffer
      (moomux-code-mode)
      (insert (replace-regexp-in-string "^ +" "" code))
      (indent-region 1 (point-max))
      (should (equal (buffer-string) code))
      (font-lock-ensure)
      (should (eq (get-text-property 1 'face) 'font-lock-keyword-face)))))

(indent)
(moomux-edit "moo" "lamp:rub")
(save-badly-then-well "lamp")
(talk)

;; An edit that another front end asks for opens here too, even after a restart.
(process-lines "moomux" "restart")
(eventually (ignore-errors (moomux-rpc-ask "status")))
(process-lines "moomux" "send" "moo" "@edit door:open")
(eventually (string-match-p "door" (buffer-name)))

;; The same edit, as if its draft lay on another machine.
(kill-buffer)
(moomux-edit-open (plist-put (car (moomux-rpc-ask "edits")) :path "/elsewhere/door.moo"))
(save-badly-then-well "door")
